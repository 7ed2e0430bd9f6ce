/* Labels, branches on the next symbol, and the last pass over the code. */
#include "engines/packrat/assembler.h"

enum {
    MAX_INSTRUCTIONS = INT32_MAX / sizeof(struct instruction),
    MOST_TESTS_IN_A_ROW = 2,
    MOST_TABLE_BYTES = 16 << 20, /* beyond this, a decision is a row of tests however long */
    LONGEST_JUMP_CHAIN = 8,
};

label new_label(struct assembler *assembler)
{
    VECTOR_PUSH(assembler->job, &assembler->places, CODE_FAIL);
    return (label)assembler->places.count - 1;
}

void place_label(struct assembler *assembler, label which)
{
    assembler->places.items[which] = assembler->code.count;
}

struct instruction *emit_to(struct assembler *assembler, enum opcode opcode, label target)
{
    if (assembler->code.count == MAX_INSTRUCTIONS)
        job_fail_limit(assembler->job, "instructions", MAX_INSTRUCTIONS, NOWHERE,
                       "the grammar compiles to too much code");
    job_tick(assembler->job, 2);
    VECTOR_PUSH(assembler->job, &assembler->code,
                (struct instruction){.opcode = opcode, .target = target});
    return &VECTOR_LAST(&assembler->code);
}

struct instruction *emit(struct assembler *assembler, enum opcode opcode)
{
    return emit_to(assembler, opcode, LABEL_FAIL);
}

struct assembler assembler_open(struct job *job, struct arena *arena, const struct core *core)
{
    struct assembler assembler = {
        .job = job, .arena = arena, .reads_tokens = core->reads_tokens, .words = core->set_words};
    place_label(&assembler, new_label(&assembler));
    emit(&assembler, OP_FAIL);
    emit(&assembler, OP_REJECT);
    emit(&assembler, OP_MEMO_FAILED);
    return assembler;
}

enum form {
    FORM_BITS,
    FORM_FLAGS,
    FORM_SPAN
};

/* Where the set's kept form is, or will be. */
static const void **set_slot(struct assembler *assembler, const uint64_t *set, enum form form)
{
    uint64_t key[MAX_SET_WORDS + 1] = {form};
    memcpy(key + 1, set, assembler->words * sizeof *set);
    vatparse_text bytes = {(const char *)key, (assembler->words + 1) * sizeof *key};
    uint32_t id = table_intern(assembler->job, &assembler->set_ids, bytes, assembler->sets.count);
    if (id == assembler->sets.count)
        VECTOR_PUSH(assembler->job, &assembler->sets, NULL);
    return &assembler->sets.items[id];
}

const struct span_set *keep_span_set(struct assembler *assembler, const uint64_t *bytes)
{
    const void **slot = set_slot(assembler, bytes, FORM_SPAN);
    if (!*slot) {
        struct span_set *set = ARENA_NEW(assembler->arena, struct span_set);
        span_set_init(set, bytes);
        *slot = set;
    }
    return *slot;
}

const uint64_t *keep_symbols(struct assembler *assembler, const uint64_t *symbols)
{
    const void **slot = set_slot(assembler, symbols, FORM_BITS);
    if (!*slot)
        *slot = arena_copy(assembler->arena, symbols, assembler->words * sizeof *symbols);
    return *slot;
}

static uint32_t count_members(const struct assembler *assembler, const uint64_t *set)
{
    uint32_t count = 0;
    for (uint32_t i = 0; i < assembler->words; i++)
        count += (uint32_t)__builtin_popcountll(set[i]);
    return count;
}

const bool *keep_flags(struct assembler *assembler, const uint64_t *bytes)
{
    const void **slot = set_slot(assembler, bytes, FORM_FLAGS);
    if (!*slot) {
        bool *flags = ARENA_ARRAY(assembler->arena, bool, assembler->words * 64);
        BITS_EACH(byte, bytes, assembler->words)
        flags[byte] = true;
        *slot = flags;
    }
    return *slot;
}

/* Goes to `target` if whether the next symbol is in the set equals `wanted`. */
static void emit_test(struct assembler *assembler, const uint64_t *set, bool wanted, label target)
{
    uint64_t taken[MAX_SET_WORDS] = {0};
    for (uint32_t i = 0; i < assembler->words; i++)
        taken[i] = wanted ? set[i] : ~set[i];
    if (assembler->reads_tokens)
        emit_to(assembler, OP_IF_TOKEN, target)->symbols = keep_symbols(assembler, taken);
    else if (count_members(assembler, set) == 1)
        emit_to(assembler, wanted ? OP_IF_BYTE : OP_UNLESS_BYTE, target)->byte =
            (uint8_t)bits_next(set, assembler->words, 0);
    else
        emit_to(assembler, OP_IF_SET, target)->flags = keep_flags(assembler, taken);
}

static void emit_table(struct assembler *assembler, const struct decision *decision)
{
    uint32_t size = assembler->words * 64;
    label *table = ARENA_ARRAY(assembler->arena, label, size);
    assembler->table_bytes += size * sizeof *table;
    for (uint32_t symbol = 0; symbol < size; symbol++)
        table[symbol] = decision->otherwise;
    for (uint32_t i = 0; i < decision->branches.count; i++) {
        const struct branch *branch = &decision->branches.items[i];
        BITS_EACH(symbol, branch->symbols, assembler->words)
        table[symbol] = branch->target;
    }
    emit(assembler, assembler->reads_tokens ? OP_DISPATCH_TOKEN : OP_DISPATCH)->table = table;
}

void emit_decision(struct assembler *assembler, const struct decision *decision, label next)
{
    const struct branch *onward = NULL;
    uint32_t tests = 0;
    for (uint32_t i = 0; i < decision->branches.count; i++) {
        const struct branch *branch = &decision->branches.items[i];
        tests += branch->target != decision->otherwise && count_members(assembler, branch->symbols);
    }
    if (tests > MOST_TESTS_IN_A_ROW && assembler->table_bytes < MOST_TABLE_BYTES) {
        emit_table(assembler, decision);
        return;
    }
    for (uint32_t i = 0; i < decision->branches.count; i++) {
        const struct branch *branch = &decision->branches.items[i];
        if (branch->target == decision->otherwise || !count_members(assembler, branch->symbols))
            continue;
        if (branch->target == next && !onward)
            onward = branch;
        else
            emit_test(assembler, branch->symbols, true, branch->target);
    }
    if (onward)
        emit_test(assembler, onward->symbols, false, decision->otherwise);
    else if (decision->otherwise != next)
        emit_to(assembler, OP_JUMP, decision->otherwise);
}

/* Where the label leads, past any jumps. */
static uint32_t destination(const struct assembler *assembler, label which)
{
    uint32_t place = assembler->places.items[which];
    for (int i = 0; i < LONGEST_JUMP_CHAIN && assembler->code.items[place].opcode == OP_JUMP; i++)
        place = assembler->places.items[assembler->code.items[place].target];
    return place;
}

static int32_t distance(const struct assembler *assembler, uint32_t from, label to)
{
    return ((int32_t)destination(assembler, to) - (int32_t)from) *
           (int32_t)sizeof(struct instruction);
}

static struct instruction resolved(const struct assembler *assembler, uint32_t place)
{
    struct instruction instruction = assembler->code.items[place];
    if (instruction.opcode == OP_JUMP &&
        assembler->code.items[destination(assembler, instruction.target)].opcode == OP_RETURN)
        instruction.opcode = OP_RETURN;
    instruction.target = distance(assembler, place, instruction.target);
    if (instruction.opcode == OP_GUARD || instruction.opcode == OP_TRY)
        instruction.resume = distance(assembler, place, instruction.resume);
    if (instruction.opcode == OP_DISPATCH || instruction.opcode == OP_DISPATCH_TOKEN) {
        job_tick(assembler->job, assembler->words * 16);
        for (uint32_t symbol = 0; symbol < assembler->words * 64; symbol++)
            instruction.table[symbol] = distance(assembler, place, instruction.table[symbol]);
    }
    return instruction;
}

static const struct pair {
    uint8_t fused, first, second;
    bool jumps;
} pairs[] = {
#define THEN(first, second) {OP_##first##_##second, OP_##first, OP_##second, false},
#define TO(first, second) {OP_##first##_TO_##second, OP_##first, OP_##second, true},
    FUSED_OPCODES(THEN, TO)
#undef THEN
#undef TO
};

/* Whether the code from here on, fused or not, does what `opcode` does. */
static bool fits(const struct instruction *code, uint8_t opcode)
{
    for (;;) {
        uint8_t own = code->opcode;
        if (own >= pairs[0].fused)
            own = pairs[own - pairs[0].fused].first;
        if (opcode < pairs[0].fused)
            return own == opcode;
        const struct pair *pair = &pairs[opcode - pairs[0].fused];
        if (own != pair->first)
            return false;
        code = pair->jumps ? code_at(code, code->target) : code + 1;
        opcode = pair->second;
    }
}

static void fuse(struct instruction *instruction)
{
    for (size_t i = COUNT_OF(pairs); i-- > 0;)
        if (pairs[i].first == instruction->opcode && fits(instruction, pairs[i].fused))
            instruction->opcode = pairs[i].fused;
}

const struct instruction *assembler_finish(struct assembler *assembler)
{
    uint32_t count = assembler->code.count;
    struct instruction *code = ARENA_ARRAY(assembler->arena, struct instruction, count);
    for (uint32_t place = 0; place < count; place++, job_tick(assembler->job, 1))
        code[place] = resolved(assembler, place);
    for (uint32_t place = 0; place < count; place++, job_tick(assembler->job, 4))
        fuse(&code[place]);
    return code;
}
