/* Random lexers of words and runs, against a loop that tries each in turn. */
#include "engines/base/text.h"
#include "engines/base/utf8.h"
#include "engines/scan/automaton.h"
#include "engines/scan/decode.h"
#include "engines/scan/sweep.h"
#include "tests/unit/support/bare_job.h"
#include "tests/unit/support/random.h"

enum {
    MODES = 3,
    WORDS = 7, /* in each mode */
    LONGEST = 4000,
};

/* What may follow a word, as part of its match. */
enum tail {
    TAIL_NONE,
    TAIL_RUN,    /* "a"* */
    TAIL_CLOSED, /* [^b]* "b" */
};

struct trial {
    struct random random;
    vatparse_text words[MODES * WORDS];
    enum tail tails[MODES * WORDS];
    struct lexer_action actions[MODES * WORDS];
    struct mode_change changes[MODES * WORDS][2];
    uint32_t long_runs;
};

/* The first three words of a mode are the letters, so that most texts can be split. */
static vatparse_text random_word(struct random *random, uint32_t number)
{
    static const char *const words[] = {"a", "b", "é", "ab", "aab", "bé", "éé", "abab", "ba"};
    return text_of(words[number < 3 ? number : random_below(random, COUNT_OF(words))]);
}

static struct lexer_action random_action(struct random *random, uint32_t type,
                                         struct mode_change changes[static 2])
{
    struct lexer_action action = {.type = type, .changes = changes};
    if (random_one_in(random, 3))
        action.lexeme = random_one_in(random, 3) ? LEXEME_MORE : LEXEME_SKIP;
    if (random_one_in(random, 5))
        action.channel = random_one_in(random, 3) ? CHANNEL_MAIN : CHANNEL_HIDDEN;
    while (action.change_count < 2 && random_one_in(random, 4))
        changes[action.change_count++] =
            (struct mode_change){random_below(random, 3), random_below(random, MODES)};
    return action;
}

static uint32_t add_tail(struct nfa *nfa, enum tail tail, uint32_t next)
{
    static const struct char_range a[] = {{'a', 'a'}}, not_b[] = {{0, 'a'}, {'c', LAST_CODE_POINT}};
    if (tail == TAIL_NONE)
        return next;
    if (tail == TAIL_CLOSED)
        next = nfa_literal(nfa, TEXT("b"), false, next);
    uint32_t loop = nfa_add(nfa, NFA_SPLIT, 0, next);
    uint32_t turn =
        nfa_set(nfa, tail == TAIL_RUN ? (struct charset){a, 1} : (struct charset){not_b, 2}, loop);
    nfa->nodes.items[loop].next = turn;
    return loop;
}

static const struct automaton *random_mode(struct trial *trial, struct arena *arena, uint32_t mode)
{
    struct nfa nfa = {.job = arena->job};
    nfa.start = nfa_add(&nfa, NFA_FAIL, 0, 0);
    for (uint32_t i = mode * WORDS; i < (mode + 1) * WORDS; i++) {
        trial->words[i] = random_word(&trial->random, i % WORDS);
        trial->actions[i] = random_action(&trial->random, FIRST_TOKEN_TYPE + i, trial->changes[i]);
        trial->tails[i] = i % WORDS < 5 ? TAIL_NONE : random_below(&trial->random, 3);
        uint32_t tail = add_tail(&nfa, trial->tails[i], nfa_accept(&nfa, i));
        uint32_t entry = nfa_literal(&nfa, trial->words[i], false, tail);
        nfa.start = nfa_add(&nfa, NFA_SPLIT, entry, nfa.start);
    }
    return automaton_build_within(arena, &nfa, random_one_in(&trial->random, 4) ? 0 : UINT64_MAX);
}

struct plain_lexer {
    uint32_t modes[2 * LONGEST + 1], depth;
    uint32_t count, hidden_count;
};

/* Zero if the word does not match. */
static uint32_t match_length(const struct trial *trial, uint32_t word, const uint8_t *start)
{
    if (memcmp(start, trial->words[word].bytes, trial->words[word].length) != 0)
        return 0;
    const uint8_t *at = start + trial->words[word].length;
    while (trial->tails[word] == TAIL_RUN && *at == 'a')
        at++;
    while (trial->tails[word] == TAIL_CLOSED && *at++ != 'b')
        if (at[-1] == END_BYTE)
            return 0;
    return (uint32_t)(at - start);
}

static uint32_t longest_word(const struct trial *trial, uint32_t mode, const uint8_t *at)
{
    uint32_t best = NO_MATCH;
    for (uint32_t i = mode * WORDS, longest = 0; i < (mode + 1) * WORDS; i++) {
        uint32_t length = match_length(trial, i, at);
        if (length > longest) {
            best = i;
            longest = length;
        }
    }
    return best;
}

static bool change_modes(struct plain_lexer *plain, const struct lexer_action *action)
{
    for (uint32_t i = 0; i < action->change_count; i++) {
        struct mode_change change = action->changes[i];
        if (change.type != MODE_POP)
            plain->modes[plain->depth += change.type == MODE_PUSH] = change.mode;
        else if (plain->depth-- == 0)
            return false;
    }
    return true;
}

static void expect_token(struct plain_lexer *plain, const struct tokens *tokens, bool hidden,
                         struct hidden_token wanted)
{
    uint32_t i = hidden ? plain->hidden_count++ : plain->count++;
    assert_true(i < (hidden ? tokens->hidden_count : tokens->count));
    struct hidden_token found =
        hidden ? tokens->hidden[i] : (struct hidden_token){tokens->types[i], tokens->spans[i]};
    assert_memory_equal(&found, &wanted, sizeof wanted);
}

static void check_tokens(const struct trial *trial, const struct input *input,
                         const struct tokens *tokens, bool keeps_hidden)
{
    struct plain_lexer plain = {0};
    bool hidden = false;
    for (uint32_t at = 0, start = 0; at < input->length;) {
        uint32_t word = longest_word(trial, plain.modes[plain.depth], input->bytes + at);
        if (word == NO_MATCH || !change_modes(&plain, &trial->actions[word])) {
            struct span letter = {at, at + (input->bytes[at] < 0x80 ? 1 : 2)};
            expect_token(&plain, tokens, false, (struct hidden_token){TOKEN_INVALID, letter});
            break;
        }
        const struct lexer_action *action = &trial->actions[word];
        at += match_length(trial, word, input->bytes + at);
        if (action->channel != CHANNEL_UNCHANGED)
            hidden = action->channel == CHANNEL_HIDDEN;
        if (action->lexeme == LEXEME_MORE)
            continue;
        if (action->lexeme == LEXEME_TOKEN && (!hidden || keeps_hidden))
            expect_token(&plain, tokens, hidden, (struct hidden_token){action->type, {start, at}});
        start = at;
        hidden = false;
    }
    assert_int_equal(tokens->count, plain.count);
    assert_int_equal(tokens->hidden_count, plain.hidden_count);
    assert_int_equal(tokens->types[tokens->count], TOKEN_END);
    assert_int_equal(tokens->spans[tokens->count].start, input->length);
}

/* Half the texts are ASCII, in which a sweep goes far. Some letters come in long runs. */
static vatparse_text random_text(struct job *job, struct random *random)
{
    text_buffer text = {0};
    uint32_t letters = 2 + random_below(random, 2), run = 0;
    vatparse_text letter = {0};
    for (uint32_t left = random_below(random, random_one_in(random, 2) ? 8 : LONGEST); left--;) {
        if (run == 0) {
            letter = random_word(random, random_below(random, letters));
            run = random_one_in(random, 100) ? 50 : 1;
        }
        run--;
        buffer_add(job, &text, random_one_in(random, LONGEST) ? TEXT("?") : letter);
    }
    return buffer_text(&text);
}

static void check_random_lexer(struct job *job, void *context)
{
    struct trial *trial = context;
    struct random *random = &trial->random;
    struct arena arena = {.job = job};
    const struct automaton *modes[MODES];
    for (uint32_t mode = 0; mode < MODES; mode++)
        modes[mode] = random_mode(trial, &arena, mode);
    struct lexer lexer = {.modes = modes, .mode_count = MODES, .actions = trial->actions};
    lexer.sweep = sweep_build(&arena, &lexer);

    struct input input;
    decode_input(job, random_text(job, random), false, &input);
    struct tokens tokens;
    lexer_run(&lexer.tokenizer, job, &input, &tokens);
    check_tokens(trial, &input, &tokens, job->options->hidden_tokens);
    trial->long_runs += tokens.count > SWEEP_MOST_ENDS;
}

static void tokens_are_those_of_a_plain_lexer(void **state)
{
    (void)state;
    struct trial trial = {.random = random_seeded(8)};
    for (int round = 0; round < 1500; round++)
        run_in_job(round % 2 ? "hidden_tokens" : "", check_random_lexer, &trial);
    assert_true(trial.long_runs > 10);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(tokens_are_those_of_a_plain_lexer)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
