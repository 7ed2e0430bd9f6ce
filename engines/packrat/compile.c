/* Compiles a planned core to bytecode: its rules, and all but the expressions that branch. */
#include "engines/packrat/compiler.h"

void compile_expect(struct compiler *compiler, const struct core_expr *expr, struct context context)
{
    if (compiler->expects && !context.quiet)
        emit(&compiler->assembler, OP_EXPECT)->expr = expr;
}

static void compile_characters(struct assembler *assembler, const uint64_t *bytes)
{
    uint32_t first = bits_next(bytes, BYTE_SET_WORDS, 0);
    if (first < 0x80 && bits_next(bytes, BYTE_SET_WORDS, first + 1) > END_BYTE)
        emit(assembler, OP_BYTE)->byte = (uint8_t)first;
    else
        emit(assembler, OP_SET)->set = keep_span_set(assembler, bytes);
}

static void compile_literal(struct assembler *assembler, const struct terminal *terminal)
{
    vatparse_text literal = terminal->literal;
    if (terminal->word_boundary || terminal->caseless || literal.length > sizeof(uint64_t)) {
        emit(assembler, OP_TERMINAL)->terminal = terminal;
    } else if (literal.length == 1) {
        emit(assembler, OP_BYTE)->byte = (uint8_t)literal.bytes[0];
    } else {
        struct instruction *instruction = emit(assembler, OP_WORD);
        instruction->byte = (uint8_t)literal.length;
        memcpy(&instruction->word, literal.bytes, literal.length);
    }
}

static void compile_terminal(struct assembler *assembler, const struct core_expr *expr)
{
    const struct terminal *terminal = expr->terminal;
    if (terminal->type == TERMINAL_LITERAL)
        compile_literal(assembler, terminal);
    else if (terminal->type == TERMINAL_END)
        emit(assembler, OP_END);
    else if (terminal->type == TERMINAL_TOKENS && terminal->type_count == 1)
        emit(assembler, OP_TOKEN)->operand = terminal->types[0];
    else if (terminal->type == TERMINAL_TOKENS)
        emit(assembler, OP_TOKEN_SET)->symbols = keep_symbols(assembler, expr->first);
    else if (terminal->type == TERMINAL_AUTOMATON && !terminal->word_boundary)
        emit(assembler, OP_AUTOMATON)->automaton = terminal->automaton;
    else
        emit(assembler, terminal->type == TERMINAL_CLASS ? OP_CLASS : OP_TERMINAL)->terminal =
            terminal;
}

static void compile_skip(struct compiler *compiler)
{
    const struct skipper *skipper = compiler->plan.work.core.skipper;
    emit(&compiler->assembler, skipper->other_count ? OP_SKIP : OP_SKIP_BLANKS)->set =
        &skipper->blanks;
}

static void compile_after(struct compiler *compiler, enum after after)
{
    if (after == AFTER_MARK)
        emit(&compiler->assembler, OP_MARK);
    else if (after == AFTER_SKIP)
        compile_skip(compiler);
}

static void compile_call(struct compiler *compiler, const struct core_expr *call)
{
    struct assembler *assembler = &compiler->assembler;
    const struct core_rule *callee = call->rule;
    const struct expr_plan *facts = plan_of(&compiler->plan, call);
    struct rule_traits traits = compiler->plan.work.traits.items[callee->id];
    label entry = compiler->entries[callee->id];
    if (!facts->stores && !facts->probes && compiler->program->flavour != FLAVOUR_OBSERVED) {
        emit_to(assembler, traits.continues ? OP_JUMP : OP_CALL, entry);
        return;
    }
    emit_to(assembler, OP_MEMO_CALL, entry)->operand = compiler->sites.count;
    emit(assembler, OP_MEMO_DONE);
    VECTOR_PUSH(
        assembler->job, &compiler->sites,
        (struct call_site){.callee = callee->whole ? callee->source : NULL,
                           .place = call->place,
                           .rule = callee->id,
                           .left_group = callee->left_recursive ? callee->left_group : NO_GROUP,
                           .costly = !traits.small,
                           .stores = facts->stores,
                           .probes = facts->probes});
}

static void compile_fold(struct compiler *compiler, uint32_t tag, struct context context)
{
    struct instruction *fold = emit(&compiler->assembler, OP_FOLD);
    fold->operand = tag;
    fold->depth = context.frames;
}

static void compile_framed(struct compiler *compiler, enum opcode opener,
                           const struct core_expr *expr, struct context context)
{
    emit(&compiler->assembler, opener);
    context.frames++;
    compile_expr(compiler, expr, context);
}

static void compile_node(struct compiler *compiler, const struct core_expr *node,
                         struct context context)
{
    struct assembler *assembler = &compiler->assembler;
    const struct core_expr *child = node->children[0];
    if (context.at_start) {
        compile_expr(compiler, child, context);
        compile_fold(compiler, node->tag, context);
    } else if (!plan_of(&compiler->plan, child)->makes_cells) {
        emit(assembler, OP_BEGIN);
        compile_expr(compiler, child, context);
        emit(assembler, OP_LEAF)->operand = node->tag;
    } else {
        compile_framed(compiler, OP_OPEN, child, context);
        emit(assembler, OP_CLOSE)->operand = node->tag;
    }
}

/* Compiles something whose insides errors must not show. */
static void compile_quietly(struct compiler *compiler, const struct core_expr *expr,
                            struct context context)
{
    if (!compiler->expects || context.quiet) {
        compile_expr(compiler, expr, context);
        return;
    }
    context.quiet = true;
    compile_framed(compiler, OP_HUSH, expr, context);
    emit(&compiler->assembler, OP_UNHUSH);
}

static void compile_predicate(struct compiler *compiler, const struct core_expr *predicate,
                              struct context context)
{
    struct assembler *assembler = &compiler->assembler;
    const struct core_expr *child = predicate->children[0];
    label run = new_label(assembler), done = new_label(assembler);
    bool negated = predicate->type == CORE_NOT;
    label if_matched = negated ? LABEL_FAIL : done, if_failed = negated ? done : LABEL_FAIL;
    bool by_symbol = is_one_character(&compiler->plan, child) ||
                     (child->type == CORE_TERMINAL && child->terminal->type == TERMINAL_END);
    if (!child->open) {
        struct branch branch = {(uint64_t *)child->first, by_symbol ? if_matched : run};
        struct decision decision = {.branches = {&branch, 1, 1}, .otherwise = if_failed};
        emit_decision(assembler, &decision, by_symbol ? done : run);
    }
    if (!by_symbol) {
        label inside = new_label(assembler);
        place_label(assembler, run);
        emit_to(assembler, OP_GUARD, inside)->resume = if_failed;
        place_label(assembler, inside);
        context.guarded = false;
        compile_quietly(compiler, child, context);
        emit(assembler, negated ? OP_FAIL_TWICE : OP_BACK_COMMIT);
    }
    place_label(assembler, done);
}

static void compile_except(struct compiler *compiler, const struct core_expr *except,
                           struct context context)
{
    struct assembler *assembler = &compiler->assembler;
    label cleared = new_label(assembler);
    compile_framed(compiler, OP_OPEN, except->children[0], context);
    emit_to(assembler, OP_EXCEPT, cleared);
    compile_call(compiler, except->children[1]);
    emit(assembler, OP_EXCEPT_CHECK);
    place_label(assembler, cleared);
    emit(assembler, OP_POP);
}

static void compile_longest(struct compiler *compiler, const struct core_expr *child)
{
    struct assembler *assembler = &compiler->assembler;
    label exhausted = new_label(assembler);
    emit_to(assembler, OP_LONGEST, exhausted);
    compile_expr(compiler, child, (struct context){.quiet = true});
    emit(assembler, OP_LONGEST_NOTE);
    place_label(assembler, exhausted);
    emit(assembler, OP_LONGEST_END);
}

/* Only jumps burn fuel, so a long stretch of code gets one. */
static void compile_sequence(struct compiler *compiler, const struct core_expr *sequence,
                             struct context context)
{
    enum {
        LONGEST_STRETCH = 512
    };
    struct assembler *assembler = &compiler->assembler;
    for (uint32_t i = 0; i < sequence->count; i++, context.at_start = false) {
        if (assembler->code.count - compiler->last_toll > LONGEST_STRETCH) {
            label next = new_label(assembler);
            compiler->last_toll = assembler->code.count;
            emit_to(assembler, OP_JUMP, next);
            place_label(assembler, next);
        }
        compile_expr(compiler, sequence->children[i], context);
    }
}

void compile_expr(struct compiler *compiler, const struct core_expr *expr, struct context context)
{
    struct assembler *assembler = &compiler->assembler;
    bool passes_on =
        expr->type == CORE_EMPTY || (expr->type == CORE_CALL && !expr->rule->left_recursive) ||
        expr->type == CORE_SEQUENCE || expr->type == CORE_NODE || expr->type == CORE_FOLD ||
        expr->type == CORE_CUT || expr->type == CORE_BACK_CUT || is_loop(expr);
    if (is_one_character(&compiler->plan, expr)) {
        compile_expect(compiler, expr, context);
        compile_characters(assembler, plan_of(&compiler->plan, expr)->sure);
        return;
    }
    if (!passes_on)
        compile_expect(compiler, expr, context);
    switch (expr->type) {
    case CORE_EMPTY:
        break;
    case CORE_TERMINAL:
        compile_terminal(assembler, expr);
        break;
    case CORE_CALL:
        compile_call(compiler, expr);
        break;
    case CORE_SEQUENCE:
        compile_sequence(compiler, expr, context);
        break;
    case CORE_CHOICE:
        compile_choice(compiler, expr, context);
        break;
    case CORE_STAR:
    case CORE_PLUS:
        compile_loop(compiler, expr, context);
        break;
    case CORE_EXCEPT:
        compile_except(compiler, expr, context);
        break;
    case CORE_ATOM:
    case CORE_NAMED:
        if (compiler->program->ordered)
            compile_quietly(compiler, expr->children[0], context);
        else
            compile_longest(compiler, expr->children[0]);
        break;
    case CORE_NODE:
        compile_node(compiler, expr, context);
        break;
    case CORE_FOLD:
        compile_fold(compiler, expr->tag, context);
        break;
    case CORE_AND:
    case CORE_NOT:
        compile_predicate(compiler, expr, context);
        break;
    case CORE_CUT:
    case CORE_BACK_CUT:
        if (context.guarded)
            emit(assembler, expr->type == CORE_CUT ? OP_CUT : OP_REVIVE);
        break;
    }
    compile_after(compiler, expr->after);
}

/* Calls the body until it stops growing. GROW_AGAIN jumps back to the call. */
static void compile_growth(struct compiler *compiler, const struct core_rule *rule)
{
    struct assembler *assembler = &compiler->assembler;
    label body = new_label(assembler), done = new_label(assembler);
    struct instruction *grow = emit_to(assembler, OP_GROW, done);
    grow->operand = rule->id;
    grow->group = rule->left_group;
    emit_to(assembler, OP_CALL, body);
    emit(assembler, OP_GROW_AGAIN);
    emit(assembler, OP_GROW_END);
    place_label(assembler, done);
    emit(assembler, OP_RETURN);
    place_label(assembler, body);
}

static void compile_rule(struct compiler *compiler, const struct core_rule *rule)
{
    struct assembler *assembler = &compiler->assembler;
    compiler->role = compiler->plan.rules[rule->id].suspect ? CHOICE_SUSPECT : CHOICE_PLAIN;
    place_label(assembler, compiler->entries[rule->id]);
    if (rule->left_recursive)
        compile_growth(compiler, rule);
    bool owns_frame = !compiler->plan.work.traits.items[rule->id].continues;
    compile_expr(compiler, rule->body, (struct context){.at_start = owns_frame});
    emit(assembler, OP_RETURN);
}

static void compile_start(struct compiler *compiler)
{
    struct assembler *assembler = &compiler->assembler;
    if (compiler->plan.work.core.skipper)
        compile_skip(compiler);
    emit_to(assembler, OP_CALL, compiler->entries[0]);
    compile_expect(compiler, NULL, (struct context){0});
    emit(assembler, OP_END);
    emit(assembler, OP_ACCEPT);
}

const struct program *program_compile(struct job *job, struct arena *arena, const struct core *core,
                                      enum flavour flavour)
{
    bool expects = flavour == FLAVOUR_EXPECTING || flavour == FLAVOUR_EXPECTING_LINEAR;
    struct arena scratch = {.job = job};
    struct workpiece work = prepare(job, expects ? arena : &scratch, core, flavour);
    if (work.obstacle)
        return NULL;

    struct program *program = ARENA_NEW(arena, struct program);
    *program =
        (struct program){.skipper = core->skipper,
                         .core = expects ? arena_copy(arena, &work.core, sizeof *core) : NULL,
                         .flavour = flavour,
                         .ordered = core->ordered,
                         .trims = core->trims};
    struct compiler compiler = {.assembler = assembler_open(job, arena, core),
                                .plan = plan_make(work),
                                .program = program,
                                .entries = JOB_ARRAY(job, label, work.rules.count),
                                .expects = expects};
    program->starts_skipped = keep_flags(&compiler.assembler, compiler.plan.skipped);
    /* An error lists what could follow too, so every choice must then be left open to reach it. */
    if (expects)
        plan_guards(&compiler.plan, true);

    for (uint32_t id = 0; id < work.rules.count; id++)
        compiler.entries[id] = new_label(&compiler.assembler);
    compile_start(&compiler);
    for (uint32_t id = 0; id < work.rules.count; id++)
        compile_rule(&compiler, work.rules.items[id]);
    program->code = assembler_finish(&compiler.assembler);
    program->sites = ARENA_ITEMS(arena, &compiler.sites);
    program->site_count = compiler.sites.count;
    return program;
}
