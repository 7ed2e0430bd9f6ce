/* `import` and `tokenVocab`. */
#include "engines/notations/antlr/assemble.h"

struct entry {
    struct g4_file *file;
    bool wanted;    /* by another file, as an import or a vocabulary */
    uint32_t merge; /* the latest that took it in, or zero */
};

struct shelf {
    struct grammar *grammar;
    struct job *job;
    VECTOR(struct entry) entries; /* by source */
    struct table sources;         /* by the grammar's name */
    uint32_t merges;
};

static void read_new_sources(struct shelf *shelf)
{
    for (uint32_t source = shelf->entries.count; source < shelf->grammar->sources.count; source++) {
        struct g4_file *file = g4_read_file(shelf->grammar, source);
        table_intern(shelf->job, &shelf->sources, file->name.name, source);
        VECTOR_PUSH(shelf->job, &shelf->entries, (struct entry){.file = file});
    }
}

/* The source of the grammar with this name, or SOURCE_NONE. */
static uint32_t find_source(struct shelf *shelf, struct placed_name wanted)
{
    uint32_t source = table_find(&shelf->sources, wanted.name);
    if (source != TABLE_ABSENT)
        return source;
    struct draft *draft = shelf->grammar->draft;
    const char *file = job_format(shelf->job, TEXT_FORMAT ".g4", TEXT_ARGUMENTS(wanted.name));
    source = draft->import ? draft->import(draft, wanted.place.source, text_of(file)) : SOURCE_NONE;
    if (source != SOURCE_NONE)
        table_intern(shelf->job, &shelf->sources, wanted.name, source);
    read_new_sources(shelf);
    return source;
}

static _Noreturn void fail_missing(struct shelf *shelf, struct placed_name wanted)
{
    shelf->job->failure.hint = "give its file with the others, or on the command line put it "
                               "beside this one";
    job_fail(shelf->job, VATPARSE_GRAMMAR, wanted.place, "cannot find the grammar %s",
             text_quoted(shelf->job, wanted.name));
}

static void add_names(struct job *job, name_vector *names, const name_vector *more)
{
    for (uint32_t i = 0; i < more->count; i++)
        VECTOR_PUSH(job, names, more->items[i]);
    job_tick(job, more->count);
}

static void add_file(struct job *job, struct g4_file *merged, struct table *rule_numbers,
                     const struct g4_file *file)
{
    uint32_t inherited = merged->rules.count;
    for (uint32_t i = 0; i < file->rules.count; i++) {
        struct g4_rule *rule = file->rules.items[i];
        uint32_t number = table_intern(job, rule_numbers, rule->name.name, merged->rules.count);
        if (number == merged->rules.count)
            VECTOR_PUSH(job, &merged->rules, rule);
        else if (number >= inherited)
            job_fail(job, VATPARSE_GRAMMAR, rule->name.place, "rule %s is defined twice",
                     text_quoted(job, rule->name.name));
    }
    add_names(job, &merged->tokens, &file->tokens);
    add_names(job, &merged->channels, &file->channels);
    add_names(job, &merged->modes, &file->modes);
    if (merged->actions.count == 0)
        merged->actions.place = file->actions.place;
    merged->actions.count += file->actions.count;
}

/* Takes imports depth first. The first definition of a rule wins, and only the root's options. */
static struct g4_file *merge(struct shelf *shelf, uint32_t source)
{
    struct job *job = shelf->job;
    const struct g4_file *root = shelf->entries.items[source].file;
    struct g4_file *merged = JOB_NEW(job, struct g4_file);
    *merged = (struct g4_file){.type = root->type, .name = root->name, .options = root->options};
    struct table rule_numbers = {0};
    index_vector pending = {0};
    shelf->merges++;
    VECTOR_PUSH(job, &pending, source);
    while (pending.count) {
        struct entry *entry = &shelf->entries.items[VECTOR_POP(&pending)];
        const struct g4_file *file = entry->file;
        if (entry->merge == shelf->merges)
            continue;
        entry->merge = shelf->merges;
        add_file(job, merged, &rule_numbers, file);
        for (uint32_t i = file->imports.count; i-- > 0;) {
            struct placed_name name = file->imports.items[i];
            uint32_t imported = find_source(shelf, name);
            if (imported == SOURCE_NONE)
                fail_missing(shelf, name);
            if (root->type != G4_COMBINED &&
                shelf->entries.items[imported].file->type != root->type)
                job_fail(job, VATPARSE_GRAMMAR, name.place,
                         "a %s grammar can import only others of its kind",
                         root->type == G4_LEXER ? "lexer" : "parser");
            VECTOR_PUSH(job, &pending, imported);
        }
    }
    table_free(job, &rule_numbers);
    return merged;
}

static void mark_wanted(struct shelf *shelf, uint32_t by, vatparse_text name)
{
    uint32_t source = table_find(&shelf->sources, name);
    if (source != TABLE_ABSENT && source != by)
        shelf->entries.items[source].wanted = true;
}

static bool defines(struct job *job, const struct g4_file *file, vatparse_text name)
{
    job_tick(job, file->rules.count);
    for (uint32_t i = 0; i < file->rules.count; i++)
        if (text_equal(file->rules.items[i]->name.name, name))
            return true;
    return false;
}

/* Of the lexers, or of the others: the first that no file wants, and that has the start rule. */
static uint32_t choose_root(const struct shelf *shelf, bool lexer)
{
    uint32_t best = SOURCE_NONE, best_merit = 0;
    for (uint32_t source = 0; source < shelf->entries.count; source++) {
        const struct entry *entry = &shelf->entries.items[source];
        uint32_t merit =
            1 + 2 * !entry->wanted + defines(shelf->job, entry->file, shelf->job->options->start);
        if ((entry->file->type == G4_LEXER) == lexer && merit > best_merit) {
            best = source;
            best_merit = merit;
        }
    }
    return best;
}

static bool has_lexer_rules(const struct g4_file *file)
{
    for (uint32_t i = 0; i < file->rules.count; i++)
        if (file->rules.items[i]->lexical)
            return true;
    return false;
}

static uint32_t find_lexer(struct shelf *shelf, const struct g4_file *parser)
{
    struct placed_name wanted = parser->options.vocabulary;
    uint32_t source = wanted.name.bytes ? find_source(shelf, wanted) : SOURCE_NONE;
    if (source == SOURCE_NONE)
        source = choose_root(shelf, true);
    if (source == SOURCE_NONE && wanted.name.bytes)
        fail_missing(shelf, wanted);
    if (source == SOURCE_NONE || shelf->entries.items[source].file->type == G4_PARSER)
        job_fail(shelf->job, VATPARSE_GRAMMAR, parser->name.place,
                 "parser grammar %s needs a lexer grammar: give both files, or name it with "
                 "tokenVocab",
                 text_quoted(shelf->job, parser->name.name));
    return source;
}

struct g4_assembly g4_assemble(struct grammar *grammar)
{
    struct shelf shelf = {.grammar = grammar, .job = grammar->draft->job};
    VECTOR_RESERVE(shelf.job, &shelf.entries, grammar->sources.count);
    read_new_sources(&shelf);
    for (uint32_t source = 0; source < shelf.entries.count; source++) {
        const struct g4_file *file = shelf.entries.items[source].file;
        mark_wanted(&shelf, source, file->options.vocabulary.name);
        for (uint32_t i = 0; i < file->imports.count; i++)
            mark_wanted(&shelf, source, file->imports.items[i].name);
    }
    struct g4_assembly assembly = {0};
    uint32_t root = choose_root(&shelf, false);
    if (root == SOURCE_NONE) {
        assembly.lexer = merge(&shelf, choose_root(&shelf, true));
    } else {
        const struct g4_file *parser = assembly.parser = merge(&shelf, root);
        bool borrows = parser->type == G4_PARSER ||
                       (parser->options.vocabulary.name.bytes && !has_lexer_rules(parser));
        assembly.lexer = borrows ? merge(&shelf, find_lexer(&shelf, parser)) : parser;
    }
    for (uint32_t source = 0; source < shelf.entries.count; source++) {
        struct placed_name name = shelf.entries.items[source].file->name;
        if (!shelf.entries.items[source].merge)
            job_warn(shelf.job, "unused", name.place, "grammar %s is not used by the others",
                     text_quoted(shelf.job, name.name));
    }
    return assembly;
}
