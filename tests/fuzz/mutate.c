/* Edits of whole words, which leave a grammar well formed far more often than edits of bytes. */
#include "tests/fuzz/mutate.h"

#include <ctype.h>

#include "engines/base/text.h"

enum {
    MOST_WORDS = 1024,
    LONGEST_PHRASE = 256,
};

struct words {
    vatparse_text items[MOST_WORDS];
    uint32_t count;
};

/* The length of a name, of a string or class on one line, or else of one byte. */
static size_t word_length(const char *at, const char *end)
{
    const char *next = at;
    while (next < end && (isalnum((uint8_t)*next) || *next == '_'))
        next++;
    if (next > at)
        return (size_t)(next - at);
    if (*at != '"' && *at != '\'' && *at != '[')
        return 1;
    for (next++; next < end && *next != '\n'; next++)
        if (*next == (*at == '[' ? ']' : *at))
            return (size_t)(next + 1 - at);
    return 1;
}

static void split(struct words *words, const char *at, const char *end)
{
    for (words->count = 0; at < end && words->count < MOST_WORDS;) {
        vatparse_text word = {at, word_length(at, end)};
        if (!isspace((uint8_t)*at))
            words->items[words->count++] = word;
        at += word.length;
    }
}

/* Likely a name, a string or a class. */
static vatparse_text pick_operand(struct random *random, const struct words *words)
{
    vatparse_text word;
    do
        word = words->items[random_below(random, words->count)];
    while (word.length == 1 && !isalpha((uint8_t)word.bytes[0]) && !random_one_in(random, 16));
    return word;
}

/* In a shape, 1 is the word that is replaced, and 2 is any other. */
static size_t fill_shape(struct random *random, const struct words *words, vatparse_text replaced,
                         char phrase[LONGEST_PHRASE])
{
    static const char *const shapes[] = {
        "",     "2",    "1 2",  "2 1",     "1, 2",     "1 | 2",     "1 / 2",     "1?",
        "1*",   "1+",   "1*?",  "1{2,3}",  "(1 2)*",   "(1 2)?",    "(1 | 2)",   "(1 / 2)",
        "!2 1", "&2 1", "1 !2", "(1 - 2)", "(2 | 1)+", "(1 | 1 2)", "(1 2 / 1)", "(1 | )",
        "~1",   "-1",   "x=1",  "x:1",     "*1",       "[1]",       "{1}",       "1 ↑ 2",
    };
    size_t length = 0;
    for (const char *at = shapes[random_below(random, COUNT_OF(shapes))]; *at; at++) {
        vatparse_text part = {at, 1};
        if (*at == '1' || (*at == '2' && at[1] != ','))
            part = *at == '1' ? replaced : pick_operand(random, words);
        if (part.length <= LONGEST_PHRASE - length) {
            memcpy(phrase + length, part.bytes, part.length);
            length += part.length;
        }
    }
    return length;
}

size_t mutate_words(struct random *random, char *bytes, size_t length, size_t room)
{
    const char *end = bytes + length, *options_end = memchr(bytes, '\n', length);
    struct words words;
    split(&words, options_end ? options_end : bytes, end);
    if (words.count == 0)
        return length;
    vatparse_text replaced = pick_operand(random, &words);
    char phrase[LONGEST_PHRASE];
    size_t added = fill_shape(random, &words, replaced, phrase);
    if (length - replaced.length + added > room)
        return length;
    char *at = bytes + (replaced.bytes - bytes);
    memmove(at + added, at + replaced.length, (size_t)(end - at) - replaced.length);
    memcpy(at, phrase, added);
    return length - replaced.length + added;
}

size_t mutate_options(struct random *random, char *bytes, size_t length, size_t room)
{
    static const char *const sizes[] = {"8K", "20K", "50K", "100K", "300K"};
    uint32_t options = 0, values = 0;
    while (vatparse_option_at(options))
        options++;
    const vatparse_option *option = vatparse_option_at(random_below(random, options));
    while (option->type == VATPARSE_OPTION_CHOICE && vatparse_option_value(option, values))
        values++;

    struct words words;
    split(&words, bytes, bytes + length);
    vatparse_text value = words.count ? pick_operand(random, &words) : TEXT("");
    if (values)
        value = text_of(vatparse_option_value(option, random_below(random, values)));
    else if (option->type == VATPARSE_OPTION_FLAG)
        value = TEXT("true");
    else if (option->type == VATPARSE_OPTION_SIZE)
        value = text_of(sizes[random_below(random, COUNT_OF(sizes))]);

    char phrase[LONGEST_PHRASE];
    size_t added = (size_t)snprintf(phrase, sizeof phrase, "%s=" TEXT_FORMAT " ", option->name,
                                    TEXT_ARGUMENTS(value));
    if (added >= sizeof phrase || length + added > room)
        return length;
    memmove(bytes + added, bytes, length);
    memcpy(bytes, phrase, added);
    return length + added;
}
