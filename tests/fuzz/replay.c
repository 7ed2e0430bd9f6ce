/* replay FOLDER/TARGET/CASE...: runs each case through the target that its folder names. */
#include <libgen.h>
#include <stdio.h>

#include "service/jobs/bytes.h"
#include "tests/fuzz/targets.h"

enum {
    TIMEOUT_MS = 1000
};

int main(int count, char **paths)
{
    require(count > 1, "there are no cases");
    for (int i = 1; i < count; i++) {
        fprintf(stderr, "%s\n", paths[i]);
        struct bytes file = {0};
        require(bytes_add_file(&file, paths[i]), "it cannot be read");
        const char *name = basename(dirname(paths[i]));
        fuzz_target *target = target_find(name);
        require(target, "there is no target %s", name);
        target(&(struct run){name, bytes_text(&file), TIMEOUT_MS});
        bytes_free(&file);
    }
    return 0;
}
