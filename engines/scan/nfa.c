/* The nodes and sets of nondeterministic automata. */
#include "engines/scan/nfa.h"

#include <string.h>

#include "engines/base/utf8.h"

uint32_t nfa_add(struct nfa *nfa, enum nfa_type type, uint32_t next, uint32_t other)
{
    job_tick(nfa->job, 1);
    VECTOR_PUSH(nfa->job, &nfa->nodes,
                (struct nfa_node){.type = type, .group = nfa->group, .next = next, .other = other});
    return nfa->nodes.count - 1;
}

uint32_t nfa_set(struct nfa *nfa, struct charset set, uint32_t next)
{
    if (set.count == 0)
        return nfa_add(nfa, NFA_FAIL, 0, 0);
    vatparse_text key = {(const char *)set.ranges, set.count * sizeof *set.ranges};
    uint32_t number = table_intern(nfa->job, &nfa->set_numbers, key, nfa->sets.count);
    if (number == nfa->sets.count) {
        set.ranges = memcpy(job_alloc(nfa->job, key.length), key.bytes, key.length);
        VECTOR_PUSH(nfa->job, &nfa->sets, set);
    }
    return nfa_add(nfa, NFA_SET, next, number);
}

uint32_t nfa_literal(struct nfa *nfa, vatparse_text text, bool caseless, uint32_t next)
{
    const uint8_t *bytes = (const uint8_t *)text.bytes;
    charset_builder cases = {0};
    for (size_t at = text.length; at-- > 0;) {
        if (utf8_is_continuation(bytes[at]))
            continue;
        cases.count = 0;
        charset_add_character(nfa->job, &cases, utf8_decode(bytes + at), caseless);
        next = nfa_set(nfa, charset_view(nfa->job, &cases), next);
    }
    VECTOR_FREE(nfa->job, &cases);
    return next;
}

void nfa_free(struct nfa *nfa)
{
    for (uint32_t i = 0; i < nfa->sets.count; i++)
        job_free(nfa->job, (void *)nfa->sets.items[i].ranges,
                 nfa->sets.items[i].count * sizeof(struct char_range));
    VECTOR_FREE(nfa->job, &nfa->sets);
    VECTOR_FREE(nfa->job, &nfa->nodes);
    table_free(nfa->job, &nfa->set_numbers);
}
