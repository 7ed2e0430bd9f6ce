/* Numbering tokens, and turning inputs into texts and back. */
#include "engines/esperas/text.h"

#include "engines/scan/token_list.h"

void dictionary_begin(struct dictionary *dictionary, struct job *job, const struct esperas *esperas)
{
    const struct wordlist *list = &esperas->wordlist;
    *dictionary = (struct dictionary){
        .job = job, .esperas = esperas, .reader = {.list = list, .matcher.job = job}};
    for (uint32_t i = 0; i < list->words.count; i++)
        VECTOR_PUSH(job, &dictionary->spellings, (struct spelling){.text = list->words.items[i]});
    job_tick(job, list->words.count);
}

static void examine(struct dictionary *dictionary, uint32_t number)
{
    const struct wordlist *list = &dictionary->esperas->wordlist;
    struct spelling *spelling = &dictionary->spellings.items[number];
    uint64_t *patterns = JOB_ARRAY(dictionary->job, uint64_t, 1 + list->patterns.count / 64);
    uint8_t byte = (uint8_t)spelling->text.bytes[0];
    for (uint32_t i = list->starters.starts[byte]; i < list->starters.starts[byte + 1]; i++) {
        uint32_t pattern = list->starters.targets[i];
        if (word_reader_matches(&dictionary->reader, pattern, spelling->text)) {
            bits_add(patterns, pattern);
            bits_add(spelling->lookahead.bits, lookahead_of_pattern(pattern));
        }
    }
    spelling->patterns = patterns;
    bits_add(spelling->lookahead.bits, LOOKAHEAD_TOKEN);
    if (number < list->words.count)
        bits_add(spelling->lookahead.bits, lookahead_of_word(number));
}

uint32_t dictionary_token(struct dictionary *dictionary, uint32_t spelling, uint32_t layer)
{
    if (!dictionary->spellings.items[spelling].patterns)
        examine(dictionary, spelling);
    if (layer == 0)
        return spelling;
    struct token token = {spelling, layer};
    uint32_t fresh = dictionary->inner.count;
    uint32_t number =
        table_intern(dictionary->job, &dictionary->inner_numbers, KEY_OF(token), fresh);
    if (number == fresh)
        VECTOR_PUSH(dictionary->job, &dictionary->inner, token);
    return INNER_TOKENS + number;
}

static uint32_t spelling_at(struct dictionary *dictionary, const struct input *input, uint32_t at)
{
    uint32_t word = input->tokens->types[at] - FIRST_TOKEN_TYPE;
    if (word < dictionary->esperas->wordlist.words.count)
        return word;
    vatparse_text text = input_text(input, input->tokens->spans[at]);
    uint32_t fresh = dictionary->spellings.count;
    uint32_t number = table_intern(dictionary->job, &dictionary->spelling_numbers, text, fresh);
    if (number == fresh)
        VECTOR_PUSH(dictionary->job, &dictionary->spellings, (struct spelling){.text = text});
    return number;
}

struct text text_of_composition(struct dictionary *dictionary,
                                const struct composition *composition)
{
    uint32_t count = composition->input.tokens->count;
    uint32_t *tokens = JOB_ARRAY(dictionary->job, uint32_t, (size_t)count + 1);
    for (uint32_t i = 0; i < count; i++, job_tick(dictionary->job, 1))
        tokens[i] = dictionary_token(dictionary, spelling_at(dictionary, &composition->input, i),
                                     composition->layers ? composition->layers[i] : 0);
    return (struct text){.tokens = tokens, .count = count};
}

struct input text_as_input(const struct dictionary *dictionary, const struct text *text)
{
    struct job *job = dictionary->job;
    text_buffer bytes = {0};
    struct token_list list = {0};
    for (uint32_t i = 0; i < text->count; i++) {
        if (i > 0)
            VECTOR_PUSH(job, &bytes, ' ');
        uint32_t start = bytes.count;
        uint32_t spelling = dictionary_entry(dictionary, text->tokens[i]).spelling;
        buffer_add(job, &bytes, dictionary->spellings.items[spelling].text);
        token_list_add(job, &list, TOKEN_INVALID, (struct span){start, bytes.count});
    }
    VECTOR_RESERVE(job, &bytes, INPUT_PADDING);
    memset(bytes.items + bytes.count, END_BYTE, INPUT_PADDING);
    struct tokens *tokens = JOB_NEW(job, struct tokens);
    struct input input = {(const uint8_t *)bytes.items, bytes.count, tokens};
    *tokens = token_list_finish(job, &list, &input);
    return input;
}

void view_open(struct view *view, struct text text)
{
    struct job *job = view->dictionary->job;
    if (view->serial && text.tokens == view->text.tokens && text.groups == view->text.groups)
        return;
    view->text = text;
    view->serial++;
    if (text.group_count == 0)
        return;
    view->fences.count = view->open.count = 0;
    VECTOR_PUSH(job, &view->open, (struct span){0, UINT32_MAX});
    for (uint32_t at = 0, next = 0; at <= text.count; at++, job_tick(job, 1)) {
        while (VECTOR_LAST(&view->open).end == at)
            view->open.count--;
        VECTOR_PUSH(job, &view->fences, VECTOR_LAST(&view->open));
        while (next < text.group_count && text.groups[next].start == at)
            VECTOR_PUSH(job, &view->open, text.groups[next++]);
    }
}
