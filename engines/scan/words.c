/* Splitting input at white space, and looking the words up. */
#include "engines/scan/words.h"

#include <utf8proc.h>

#include "engines/base/utf8.h"
#include "engines/scan/token_list.h"
#include "engines/tree/kind.h"

enum {
    NEXT_LINE = 0x85
};

struct word_tokenizer {
    struct tokenizer tokenizer;
    struct table types;
    const vatparse_text *words;
};

/* Unicode's white space. */
static inline bool separates_words(const uint8_t *at)
{
    if (*at < 0x80)
        return *at == ' ' || (*at >= '\t' && *at <= '\r');
    uint32_t code_point = utf8_decode(at);
    utf8proc_category_t category = utf8proc_category((utf8proc_int32_t)code_point);
    return code_point == NEXT_LINE ||
           (category >= UTF8PROC_CATEGORY_ZS && category <= UTF8PROC_CATEGORY_ZP);
}

uint32_t words_run_end(struct job *job, const struct input *input, uint32_t at, bool white)
{
    while (at < input->length && separates_words(input->bytes + at) == white) {
        at += utf8_length(input->bytes[at]);
        job_tick(job, 1);
    }
    return at;
}

static void split_words(const struct tokenizer *tokenizer, struct job *job,
                        const struct input *input, struct tokens *tokens)
{
    const struct word_tokenizer *known = (const struct word_tokenizer *)tokenizer;
    struct token_list list = {0};
    for (uint32_t at = words_run_end(job, input, 0, true); at < input->length;) {
        struct span span = {at, words_run_end(job, input, at, false)};
        uint32_t type = table_find(&known->types, input_text(input, span));
        token_list_add(job, &list, type == TABLE_ABSENT ? TOKEN_INVALID : type, span);
        if (type == TABLE_ABSENT)
            break;
        at = words_run_end(job, input, span.end, true);
    }
    *tokens = token_list_finish(job, &list, input);
}

struct terminal *vocabulary_terminal(struct vocabulary *vocabulary, vatparse_text word)
{
    struct arena *arena = vocabulary->arena;
    struct job *job = arena->job;
    uint32_t fresh = FIRST_TOKEN_TYPE + vocabulary->words.count;
    uint32_t type = table_intern(job, &vocabulary->types, word, fresh);
    if (type == fresh) {
        struct terminal *terminal = terminal_tokens(arena, &type, 1);
        terminal->display = arena_text(arena, text_of(text_quoted(job, word)));
        VECTOR_PUSH(job, &vocabulary->terminals, terminal);
        VECTOR_PUSH(job, &vocabulary->words, arena_text(arena, word));
    }
    return vocabulary->terminals.items[type - FIRST_TOKEN_TYPE];
}

const struct tokenizer *vocabulary_tokenizer(const struct vocabulary *vocabulary)
{
    struct arena *arena = vocabulary->arena;
    uint32_t count = FIRST_TOKEN_TYPE + vocabulary->words.count;
    struct token_type *types = ARENA_ARRAY(arena, struct token_type, count);
    types[TOKEN_END].display = TEXT("end of input");
    types[TOKEN_INVALID].display = TEXT("a word that the grammar lacks");
    for (uint32_t type = FIRST_TOKEN_TYPE; type < count; type++)
        types[type] = (struct token_type){
            KIND_TEXT, vocabulary->terminals.items[type - FIRST_TOKEN_TYPE]->display};

    struct word_tokenizer *known = ARENA_NEW(arena, struct word_tokenizer);
    known->tokenizer = (struct tokenizer){.run = split_words, .types = types, .type_count = count};
    known->types = table_freeze(arena, &vocabulary->types);
    known->words = ARENA_ITEMS(arena, &vocabulary->words);
    return &known->tokenizer;
}

bool is_one_word(vatparse_text text)
{
    const uint8_t *bytes = (const uint8_t *)text.bytes;
    for (size_t at = 0; at < text.length; at += utf8_length(bytes[at]))
        if (separates_words(bytes + at))
            return false;
    return text.length > 0;
}

bool tokenizer_has_words(const struct tokenizer *tokenizer)
{
    return tokenizer && tokenizer->run == split_words;
}

vatparse_text tokenizer_word(const struct tokenizer *tokenizer, uint32_t type)
{
    if (!tokenizer_has_words(tokenizer) || type < FIRST_TOKEN_TYPE)
        return (vatparse_text){0};
    return ((const struct word_tokenizer *)tokenizer)->words[type - FIRST_TOKEN_TYPE];
}
