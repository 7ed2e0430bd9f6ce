/* Splitting input by the longest match. */
#include "engines/scan/wordlist.h"

#include "engines/base/bits.h"
#include "engines/base/utf8.h"
#include "engines/scan/token_list.h"
#include "engines/scan/words.h"

static bool is_name(vatparse_text word)
{
    return word.length > 2 && word.bytes[0] == '<' && word.bytes[1] == ' ';
}

static vatparse_text spell_name(struct job *job, text_buffer *buffer, vatparse_text name)
{
    buffer->count = 0;
    buffer_add(job, buffer, TEXT("< "));
    buffer_add(job, buffer, name);
    buffer_add(job, buffer, TEXT(" >"));
    return buffer_text(buffer);
}

uint32_t wordlist_add(struct job *job, struct wordlist *list, vatparse_text word)
{
    uint32_t number = table_intern(job, &list->numbers, word, list->words.count);
    if (number == list->words.count)
        VECTOR_PUSH(job, &list->words, word);
    return number;
}

uint32_t wordlist_add_name(struct job *job, struct wordlist *list, vatparse_text name)
{
    return wordlist_add(job, list, spell_name(job, &(text_buffer){0}, name));
}

static int longer_first(const void *left, const void *right, void *unused)
{
    (void)unused;
    const struct edge *first = left, *second = right;
    return (first->to < second->to) - (first->to > second->to);
}

static struct grouping group_by_byte(struct arena *arena, const edge_vector *edges)
{
    struct grouping groups = group_edges(arena->job, BYTE_VALUES, edges);
    return (struct grouping){arena_copy(arena, groups.starts, (BYTE_VALUES + 1) * sizeof(uint32_t)),
                             arena_copy(arena, groups.targets, edges->count * sizeof(uint32_t))};
}

void wordlist_freeze(struct arena *arena, struct wordlist *list)
{
    struct job *job = arena->job;
    edge_vector lengths = {0}, starters = {0};
    struct table known = {0};
    for (uint32_t i = 0; i < list->words.count; i++) {
        vatparse_text word = list->words.items[i] = arena_text(arena, list->words.items[i]);
        struct edge length = {(uint8_t)word.bytes[0], (uint32_t)word.length};
        if (!is_name(word) && table_intern(job, &known, KEY_OF(length), i) == i)
            VECTOR_PUSH(job, &lengths, length);
    }
    sort_items(job, lengths.items, lengths.count, sizeof *lengths.items, longer_first, NULL);
    for (uint32_t i = 0; i < list->patterns.count; i++) {
        job_tick(job, BYTE_VALUES / 8);
        for (uint32_t byte = 0; byte < BYTE_VALUES; byte++)
            if (bits_has(list->patterns.items[i]->first, byte))
                VECTOR_PUSH(job, &starters, (struct edge){byte, i});
    }
    list->lengths = group_by_byte(arena, &lengths);
    list->starters = group_by_byte(arena, &starters);
    list->numbers = table_freeze(arena, &list->numbers);
    list->words.items = ARENA_ITEMS(arena, &list->words);
    list->patterns.items = ARENA_ITEMS(arena, &list->patterns);
}

void copy_padded(struct job *job, text_buffer *copy, vatparse_text text)
{
    copy->count = 0;
    VECTOR_RESERVE(job, copy, text.length + INPUT_PADDING);
    buffer_add(job, copy, text);
    memset(copy->items + copy->count, END_BYTE, INPUT_PADDING);
}

static uint32_t match_in(struct word_reader *reader, uint32_t pattern, struct input text,
                         uint32_t at)
{
    reader->matcher.input = &text;
    uint32_t end = terminal_match(&reader->matcher, reader->list->patterns.items[pattern], at);
    reader->matcher.input = NULL;
    job_tick(reader->matcher.job, 1);
    return end;
}

static struct input as_input(const text_buffer *copy)
{
    return (struct input){.bytes = (const uint8_t *)copy->items, .length = copy->count};
}

bool word_reader_matches(struct word_reader *reader, uint32_t pattern, vatparse_text token)
{
    if (is_name(token) ||
        !bits_has(reader->list->patterns.items[pattern]->first, (uint8_t)token.bytes[0]))
        return false;
    copy_padded(reader->matcher.job, &reader->whole, token);
    return match_in(reader, pattern, as_input(&reader->whole), 0) == token.length;
}

static bool ends_inside_word(const uint8_t *bytes, uint32_t end)
{
    if (!is_word_character(bytes + end))
        return false;
    do
        end--;
    while (utf8_is_continuation(bytes[end]));
    return is_word_character(bytes + end);
}

/* A letter outside ASCII may be an operator, as in `λx`. */
static bool word_may_end(const uint8_t *bytes, uint32_t end)
{
    return (bytes[end - 1] >= 0x80 && bytes[end] < 0x80) || !ends_inside_word(bytes, end);
}

/* Each of these lengthens the token if it can. */

static void try_words(const struct word_reader *reader, const struct input *input,
                      struct span *span, uint32_t *word)
{
    const struct grouping *lengths = &reader->list->lengths;
    uint8_t byte = input->bytes[span->start];
    for (uint32_t i = lengths->starts[byte]; i < lengths->starts[byte + 1]; i++) {
        uint32_t length = lengths->targets[i];
        job_tick(reader->matcher.job, 1 + length / 64);
        if (length > input->length - span->start)
            continue;
        struct span tried = {span->start, span->start + length};
        uint32_t found = table_find(&reader->list->numbers, input_text(input, tried));
        if (found != NO_WORD && !is_name(reader->list->words.items[found]) &&
            word_may_end(input->bytes, tried.end)) {
            *span = tried;
            *word = found;
            return;
        }
    }
}

/* Then `< name >` is three words, and no input can hold a name. */
static bool has_angle_brackets(const struct wordlist *list)
{
    return table_find(&list->numbers, TEXT("<")) != NO_WORD &&
           table_find(&list->numbers, TEXT(">")) != NO_WORD;
}

static void try_name(struct word_reader *reader, const struct input *input, struct span *span,
                     uint32_t *word)
{
    struct job *job = reader->matcher.job;
    const uint8_t *bytes = input->bytes;
    struct span name = {words_run_end(job, input, span->start + 1, true), 0};
    for (name.end = name.start; bytes[name.end] > ' ' && bytes[name.end] != END_BYTE &&
                                bytes[name.end] != '<' && bytes[name.end] != '>';)
        name.end++;
    job_tick(job, (name.end - name.start) / 8);
    uint32_t closer = words_run_end(job, input, name.end, true);
    if (bytes[closer] != '>')
        return;
    uint32_t found =
        table_find(&reader->list->numbers, spell_name(job, &reader->name, input_text(input, name)));
    if (found != NO_WORD && closer >= span->end) {
        span->end = closer + 1;
        *word = found;
    }
}

static void try_patterns(struct word_reader *reader, const struct input *input, struct span *span,
                         uint32_t *word)
{
    struct job *job = reader->matcher.job;
    const struct grouping *starters = &reader->list->starters;
    uint8_t byte = input->bytes[span->start];
    if (starters->starts[byte] == starters->starts[byte + 1])
        return;
    bool quoted = byte == '"' || byte == '\'' || byte == '`';
    if (!quoted && span->start >= reader->copied.end) {
        reader->copied = (struct span){span->start, words_run_end(job, input, span->start, false)};
        copy_padded(job, &reader->run, input_text(input, reader->copied));
    }
    struct input text = quoted ? *input : as_input(&reader->run);
    uint32_t base = quoted ? 0 : reader->copied.start;
    for (uint32_t i = starters->starts[byte]; i < starters->starts[byte + 1]; i++) {
        uint32_t end = match_in(reader, starters->targets[i], text, span->start - base);
        if (end != NO_MATCH && base + end > span->end &&
            !ends_inside_word(input->bytes, base + end)) {
            span->end = base + end;
            *word = NO_WORD;
        }
    }
}

static void take_unknown(struct job *job, const uint8_t *bytes, struct span *span)
{
    do {
        span->end += utf8_length(bytes[span->end]);
        job_tick(job, 1);
    } while (ends_inside_word(bytes, span->end));
}

bool word_reader_next(struct word_reader *reader, const struct input *input, struct span *span,
                      uint32_t *word)
{
    struct job *job = reader->matcher.job;
    span->start = span->end = words_run_end(job, input, span->end, true);
    if (span->start == input->length)
        return false;
    *word = NO_WORD;
    try_words(reader, input, span, word);
    try_patterns(reader, input, span, word);
    if (input->bytes[span->start] == '<' && !has_angle_brackets(reader->list))
        try_name(reader, input, span, word);
    if (span->end == span->start)
        take_unknown(job, input->bytes, span);
    return true;
}
