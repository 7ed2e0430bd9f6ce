/*
 * Compiles choices and loops. The next symbol picks the first alternative that is viable. Only
 * where a later one is viable too does the way lead through a stub that pushes a choice, and that
 * choice resumes straight at the next viable one.
 */
#include "engines/packrat/compiler.h"
#include "engines/packrat/stamps.h"

struct stub {
    label place, alternative, resume;
};

/* A decision being built from its last alternative to its first. */
struct fork {
    struct compiler *compiler;
    struct decision decision;
    uint64_t *covered; /* the symbols of all its branches */
    VECTOR(struct stub) stubs;
};

/* Before a symbol for which nothing is viable, the last alternative is left to find that out. */
static struct fork fork_open(struct compiler *compiler, label last, const uint64_t *viable)
{
    struct job *job = compiler->plan.job;
    struct fork fork = {compiler, .decision.otherwise = last,
                        .covered = plan_new_set(&compiler->plan)};
    uint64_t *symbols = plan_new_set(&compiler->plan);
    bits_add_all(symbols, viable, compiler->plan.words);
    bits_add_all(fork.covered, viable, compiler->plan.words);
    VECTOR_PUSH(job, &fork.decision.branches, (struct branch){symbols, last});
    return fork;
}

static label add_stub(struct fork *fork, label alternative, label resume)
{
    label place = new_label(&fork->compiler->assembler);
    VECTOR_PUSH(fork->compiler->plan.job, &fork->stubs, (struct stub){place, alternative, resume});
    return place;
}

static void drop_empty_branches(struct fork *fork)
{
    const struct plan *plan = &fork->compiler->plan;
    struct branch *branches = fork->decision.branches.items;
    uint32_t kept = 0;
    for (uint32_t i = 0; i < fork->decision.branches.count; i++, job_tick(plan->job, 1))
        if (bits_overlap(branches[i].symbols, plan->all_symbols, plan->words))
            branches[kept++] = branches[i];
        else
            job_free(plan->job, branches[i].symbols, plan->words * sizeof(uint64_t));
    fork->decision.branches.count = kept;
}

/* How an alternative is entered. */
struct entrance {
    label code;
    const uint64_t *viable;
    bool blocks; /* it is tried wherever a later one would be */
    bool guarded;
};

static void fork_add(struct fork *fork, struct entrance entrance)
{
    const struct plan *plan = &fork->compiler->plan;
    uint32_t words = plan->words;
    const uint64_t *contests = entrance.blocks ? plan->all_symbols : entrance.viable;
    bool leaves_choice = entrance.guarded || !plan->work.core.ordered;
    uint32_t later =
        bits_overlap(contests, fork->covered, words) ? fork->decision.branches.count : 0;

    uint64_t *alone = plan_new_set(plan);
    for (uint32_t word = 0; word < words; word++)
        alone[word] = entrance.viable[word] & ~fork->covered[word];
    for (uint32_t i = 0; i < later; i++) {
        struct branch rival = fork->decision.branches.items[i];
        job_tick(plan->job, 1);
        if (!bits_overlap(rival.symbols, contests, words))
            continue;
        uint64_t *shared = leaves_choice ? plan_new_set(plan) : alone;
        for (uint32_t word = 0; word < words; word++) {
            shared[word] |= rival.symbols[word] & contests[word];
            rival.symbols[word] &= ~contests[word];
        }
        if (leaves_choice)
            VECTOR_PUSH(plan->job, &fork->decision.branches,
                        (struct branch){shared, add_stub(fork, entrance.code, rival.target)});
    }
    if (later)
        drop_empty_branches(fork);
    if (bits_next(alone, words, 0) < words * 64) {
        label target = entrance.guarded ? add_stub(fork, entrance.code, LABEL_FAIL) : entrance.code;
        VECTOR_PUSH(plan->job, &fork->decision.branches, (struct branch){alone, target});
    }
    bits_add_all(fork->covered, entrance.viable, words);
}

static void emit_stub(struct compiler *compiler, label alternative, label resume)
{
    struct instruction *push =
        emit_to(&compiler->assembler, compiler->program->ordered ? OP_GUARD : OP_TRY, alternative);
    push->resume = resume;
    push->byte = compiler->role;
}

/* Emits the decision and then its stubs, after which the caller places `next`. */
static void fork_emit(struct fork *fork, label next)
{
    struct assembler *assembler = &fork->compiler->assembler;
    emit_decision(assembler, &fork->decision,
                  fork->stubs.count ? VECTOR_LAST(&fork->stubs).place : next);
    while (fork->stubs.count) {
        struct stub stub = VECTOR_POP(&fork->stubs);
        place_label(assembler, stub.place);
        emit_stub(fork->compiler, stub.alternative, stub.resume);
    }
}

static struct entrance entrance_to(struct compiler *compiler, const struct core_expr *alternative,
                                   label code, const uint64_t *viable)
{
    return (struct entrance){code, viable, plan_blocks_others(&compiler->plan, alternative),
                             plan_of(&compiler->plan, alternative)->guarded};
}

static void compile_alternative(struct compiler *compiler, const struct core_expr *alternative,
                                struct context context)
{
    const struct expr_plan *facts = plan_of(&compiler->plan, alternative);
    context.guarded = facts->guarded;
    if (facts->guarded && facts->cuts_back)
        emit(&compiler->assembler, OP_WAIT);
    compile_expr(compiler, alternative, context);
}

/* 'x'?, where taking the x is always right. */
static bool compile_option(struct compiler *compiler, const struct core_expr *choice)
{
    const struct plan *plan = &compiler->plan;
    const struct core_expr *wanted = choice->children[0];
    if (choice->count != 2 || choice->children[1]->type != CORE_EMPTY ||
        !is_one_character(plan, wanted))
        return false;
    uint32_t byte = bits_next(wanted->first, BYTE_SET_WORDS, 0);
    if (byte >= 0x80 || bits_next(wanted->first, BYTE_SET_WORDS, byte + 1) <= END_BYTE ||
        (!compiler->program->ordered && bits_has(plan_of(plan, choice)->follow, byte)))
        return false;
    emit(&compiler->assembler, OP_OPTION)->byte = (uint8_t)byte;
    return true;
}

void compile_choice(struct compiler *compiler, const struct core_expr *choice,
                    struct context context)
{
    struct assembler *assembler = &compiler->assembler;
    const struct plan *plan = &compiler->plan;
    uint32_t count = plan_of(plan, choice)->alternatives;
    if (count == 0) {
        emit(assembler, OP_FAIL);
        return;
    }
    if (compile_option(compiler, choice))
        return;

    /* The alternatives' labels are consecutive, and the one after them is the end. */
    label first = new_label(assembler);
    for (uint32_t i = 0; i < count; i++)
        new_label(assembler);
    label done = first + (label)count;

    uint64_t *viable = plan_new_set(plan);
    plan_viable(plan, choice->children[count - 1], viable);
    struct fork fork = fork_open(compiler, done - 1, viable);
    for (uint32_t i = count - 1; i-- > 0;) {
        plan_viable(plan, choice->children[i], viable);
        fork_add(&fork, entrance_to(compiler, choice->children[i], first + (label)i, viable));
    }
    fork_emit(&fork, first);

    for (uint32_t i = 0; i < count; i++) {
        place_label(assembler, first + (label)i);
        compile_alternative(compiler, choice->children[i], context);
        bool ends_here =
            i + 1 == count || (i + 2 == count && choice->children[i + 1]->type == CORE_EMPTY);
        if (plan_of(plan, choice->children[i])->guarded)
            emit_to(assembler, OP_COMMIT, done);
        else if (!ends_here)
            emit_to(assembler, OP_JUMP, done);
    }
    place_label(assembler, done);
}

/* Passes the turns that are sure, and returns the bytes that cannot be next after that. */
static const uint64_t *compile_span(struct compiler *compiler, const struct core_expr *loop)
{
    struct assembler *assembler = &compiler->assembler;
    const struct plan *plan = &compiler->plan;
    const uint64_t *sure = plan_of(plan, loop->children[0])->sure;
    const uint64_t *follow = plan_of(plan, loop)->follow;
    if (!sure)
        return NULL;
    uint64_t *forced = plan_new_set(plan);
    sure_add_except(forced, sure, follow);
    bool may_end_early =
        !compiler->program->ordered && memcmp(forced, sure, BYTE_SET_WORDS * sizeof *sure) != 0;
    const uint64_t *passed = may_end_early && loop->lazy ? forced : sure;
    if (may_end_early && !loop->lazy) {
        struct instruction *span = emit(assembler, OP_SPAN_BACK);
        span->set = keep_span_set(assembler, sure);
        span->byte = compiler->role;
    } else {
        emit(assembler, OP_SPAN)->set = keep_span_set(assembler, passed);
    }
    return passed;
}

/* The labels of a loop. */
struct loop_labels {
    label turn, exit;
};

/* Decides between another turn and the exit, given that no byte of `passed` is next. */
static struct fork loop_fork(struct compiler *compiler, const struct core_expr *loop,
                             const uint64_t *passed, struct loop_labels labels)
{
    const struct plan *plan = &compiler->plan;
    const struct core_expr *turn = loop->children[0];
    const uint64_t *follow = plan_of(plan, loop)->follow;
    uint64_t *starts = plan_new_set(plan);
    for (uint32_t i = 0; i < plan->words; i++)
        starts[i] = turn->first[i] & ~(passed ? passed[i] : 0);

    struct fork fork = loop->lazy ? fork_open(compiler, labels.turn, starts)
                                  : fork_open(compiler, labels.exit, follow);
    fork_add(&fork, loop->lazy ? (struct entrance){labels.exit, .viable = follow}
                               : entrance_to(compiler, turn, labels.turn, starts));
    return fork;
}

static void compile_turn(struct compiler *compiler, const struct core_expr *turn,
                         struct context context)
{
    if (turn->nullable) {
        compiler->program->hides_trees = true;
        emit(&compiler->assembler, OP_OPEN);
        context.frames++;
    }
    compile_alternative(compiler, turn, context);
    if (turn->nullable)
        emit(&compiler->assembler, OP_PROGRESS);
}

/* The start of a loop's round: its span, and the choice of going on. */
static void compile_round(struct compiler *compiler, const struct core_expr *loop,
                          struct loop_labels labels, label next, struct context context)
{
    struct assembler *assembler = &compiler->assembler;
    const struct stamps *stamps = compiler->program->flavour == FLAVOUR_FAST
                                      ? find_stamps(&compiler->plan, assembler->arena, loop)
                                      : NULL;
    if (stamps)
        emit(assembler, OP_STAMP)->stamps = stamps;
    const uint64_t *passed = compile_span(compiler, loop);
    if (passed && VECTOR_LAST(&assembler->code).opcode == OP_SPAN_BACK)
        emit_to(assembler, OP_GIVE_BACK, labels.exit)->symbols =
            keep_symbols(assembler, plan_of(&compiler->plan, loop)->follow);
    compile_expect(compiler, loop->children[0], context);
    struct fork fork = loop_fork(compiler, loop, passed, labels);
    fork_emit(&fork, next);
}

void compile_loop(struct compiler *compiler, const struct core_expr *loop, struct context context)
{
    struct assembler *assembler = &compiler->assembler;
    const struct core_expr *turn = loop->children[0];
    struct loop_labels labels = {new_label(assembler), new_label(assembler)};
    bool guarded = plan_of(&compiler->plan, turn)->guarded;
    context.at_start = false;

    if (is_one_character(&compiler->plan, turn) && !loop->lazy) {
        /* The span is the whole loop, and no way leads to a turn. */
        if (loop->type == CORE_PLUS)
            compile_expr(compiler, turn, context);
        compile_round(compiler, loop, labels, labels.exit, context);
        place_label(assembler, labels.exit);
        return;
    }
    if (loop->type == CORE_STAR)
        compile_round(compiler, loop, labels, labels.turn, context);
    else if (guarded)
        emit_stub(compiler, labels.turn, LABEL_FAIL);
    place_label(assembler, labels.turn);
    compile_turn(compiler, turn, context);
    if (guarded) {
        label again = new_label(assembler);
        emit_to(assembler, OP_COMMIT, again);
        place_label(assembler, again);
    }
    compile_round(compiler, loop, labels, labels.exit, context);
    place_label(assembler, labels.exit);
}
