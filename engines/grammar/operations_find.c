/* Finds a rule's operations, however they are grouped, and the level of each. */
#include "engines/base/utf8.h"
#include "engines/grammar/operations.h"

enum {
    MAX_CALL_DEPTH = 8,   /* how far an operator or an operation is followed through rules */
    MAX_REGROUPINGS = 32, /* how many groups at the ends of one alternative are opened */
    MAX_CLASS_SIZE = 64,  /* a larger class is not a list of operators */
    UNRANKED = LEVEL_COUNT,
};

static uint64_t only(uint32_t level)
{
    return UINT64_C(1) << level;
}

static uint32_t declared_level(struct precedence *precedence, vatparse_text text, bool literal)
{
    uint32_t number = table_find(literal ? &precedence->literals : &precedence->names, text);
    if (number == TABLE_ABSENT)
        return UNRANKED;
    precedence->operators.items[number].used = true;
    return LEVEL_FIRST_DECLARED + precedence->operators.items[number].level;
}

/* The levels of a class's members; those at `wanted` are added to `kept`. */
static uint64_t class_levels(struct ranker *ranker, struct charset set, uint32_t wanted,
                             charset_builder *kept)
{
    uint32_t size = 0;
    for (uint32_t i = 0; i < set.count && size <= MAX_CLASS_SIZE; i++)
        size += set.ranges[i].last - set.ranges[i].first + 1;
    if (size == 0 || size > MAX_CLASS_SIZE)
        return only(UNRANKED);
    uint64_t levels = 0;
    for (uint32_t i = 0; i < set.count; i++) {
        for (uint32_t member = set.ranges[i].first; member <= set.ranges[i].last; member++) {
            uint8_t bytes[UTF8_MAX_LENGTH];
            vatparse_text text = {(const char *)bytes, utf8_encode(member, bytes)};
            uint32_t level = declared_level(ranker->precedence, text, true);
            levels |= only(level);
            if (kept && level == wanted)
                charset_add(ranker->grammar->draft->job, kept, member, member);
        }
    }
    return levels;
}

/* In `_ '+' _` or `'not' 'in'`, the first part that cannot be empty. Else the count. */
static uint32_t operator_within(const struct expr *sequence)
{
    uint32_t found = sequence->count;
    for (uint32_t i = sequence->count; i-- > 0;) {
        const struct expr *part = sequence->children[i];
        if (part->nullable)
            continue;
        if (found < sequence->count && sequence->children[found]->type != EXPR_LITERAL)
            return sequence->count;
        found = i;
    }
    return found;
}

static uint64_t levels_of(struct ranker *ranker, const struct expr *expr, uint32_t calls);

static uint64_t rule_levels(struct ranker *ranker, const struct rule *rule, uint32_t calls)
{
    struct job *job = ranker->grammar->draft->job;
    uint32_t level = declared_level(ranker->precedence, rule->name, false);
    if (level != UNRANKED || !rule->body)
        return only(level);
    uint32_t number = table_intern(job, &ranker->known, KEY_OF(rule->id), ranker->level_sets.count);
    if (number == ranker->level_sets.count) {
        VECTOR_PUSH(job, &ranker->level_sets, only(UNRANKED));
        uint64_t levels =
            calls < MAX_CALL_DEPTH ? levels_of(ranker, rule->body, calls + 1) : only(UNRANKED);
        ranker->level_sets.items[number] = levels;
    }
    return ranker->level_sets.items[number];
}

/* The levels of the operators that the expression can be. */
static uint64_t levels_of(struct ranker *ranker, const struct expr *expr, uint32_t calls)
{
    job_tick(ranker->grammar->draft->job, 1);
    uint64_t levels = 0;
    switch (expr->type) {
    case EXPR_LITERAL:
        return only(declared_level(ranker->precedence, expr->literal, true));
    case EXPR_CLASS:
        return class_levels(ranker, expr->set, UNRANKED, NULL);
    case EXPR_CALL:
        return rule_levels(ranker, expr->rule, calls);
    case EXPR_SEQUENCE: {
        uint32_t part = operator_within(expr);
        return part < expr->count ? levels_of(ranker, expr->children[part], calls) : only(UNRANKED);
    }
    case EXPR_CHOICE:
    case EXPR_NODE:
    case EXPR_ATOM:
        for (uint32_t i = 0; i < expr->count; i++)
            levels |= levels_of(ranker, expr->children[i], calls);
        return levels ? levels : only(UNRANKED);
    default:
        return only(UNRANKED);
    }
}

/* The expression with only its operators of one level, of which it has some. */
static struct expr *restricted(struct ranker *ranker, struct expr *expr, uint32_t level)
{
    struct grammar *grammar = ranker->grammar;
    struct job *job = grammar->draft->job;
    if (levels_of(ranker, expr, 0) == only(level))
        return expr;
    if (expr->type == EXPR_CLASS) {
        charset_builder kept = {0};
        class_levels(ranker, expr->set, level, &kept);
        return expr_class(grammar, expr->place, charset_view(job, &kept));
    }
    if (expr->type == EXPR_CALL) {
        grammar_check_nesting(job, ++ranker->depth, expr->place);
        struct expr *body = restricted(ranker, expr->rule->body, level);
        ranker->depth--;
        return body;
    }
    if (expr->type == EXPR_NODE)
        return expr_node(grammar, expr->kind, restricted(ranker, expr->children[0], level));
    if (expr->type == EXPR_ATOM)
        return expr_shown(grammar, EXPR_ATOM, restricted(ranker, expr->children[0], level),
                          expr->display);
    expr_vector parts = {0};
    uint32_t operator_part = expr->type == EXPR_SEQUENCE ? operator_within(expr) : 0;
    for (uint32_t i = 0; i < expr->count; i++) {
        if (expr->type == EXPR_SEQUENCE && i != operator_part)
            VECTOR_PUSH(job, &parts, expr->children[i]);
        else if (levels_of(ranker, expr->children[i], 0) & only(level))
            VECTOR_PUSH(job, &parts, restricted(ranker, expr->children[i], level));
    }
    return expr_list(grammar, expr->type, expr->place, &parts);
}

/* An alternative as a flat list, before its level is known. */
struct form {
    expr_vector items;
    struct place place;
    const struct wrapping *wrapping;
    uint32_t override; /* its %prec, or TABLE_ABSENT */
    uint32_t regroupings;
    uint32_t calls;
};

struct finder {
    struct ranker *ranker;
    struct job *job;
    struct operations *operations;
    VECTOR(struct form) forms;
};

static bool is_operand(const struct finder *finder, const struct expr *expr)
{
    return expr->type == EXPR_CALL && expr->rule == finder->operations->rule;
}

/* Whether what the list matches can have an operand at its start, or at its end. */
static bool has_operand_at(const struct finder *finder, struct expr *const *items, uint32_t count,
                           bool end)
{
    for (uint32_t i = 0; i < count; i++) {
        const struct expr *item = items[end ? count - 1 - i : i];
        job_tick(finder->job, 1);
        if (is_operand(finder, item))
            return true;
        if (item->type == EXPR_SEQUENCE || item->type == EXPR_REPEAT) {
            if (has_operand_at(finder, item->children, item->count, end))
                return true;
        } else if (item->type == EXPR_CHOICE) {
            for (uint32_t j = 0; j < item->count; j++)
                if (has_operand_at(finder, &item->children[j], 1, end))
                    return true;
        }
        if (!item->nullable)
            break;
    }
    return false;
}

/* The form with `replacement`, which may be NULL, in the place of one item. */
static struct form with_item(const struct finder *finder, struct form form, uint32_t position,
                             struct expr *replacement)
{
    uintptr_t address = (uintptr_t)replacement;
    uint32_t override = table_find(&finder->ranker->precedence->overridden, KEY_OF(address));
    if (override != TABLE_ABSENT)
        form.override = override;
    expr_vector items = {0};
    job_tick(finder->job, form.items.count);
    for (uint32_t i = 0; i < form.items.count; i++) {
        if (i != position)
            VECTOR_PUSH(finder->job, &items, form.items.items[i]);
        else if (replacement && replacement->type == EXPR_SEQUENCE)
            for (uint32_t j = 0; j < replacement->count; j++)
                VECTOR_PUSH(finder->job, &items, replacement->children[j]);
        else if (replacement)
            VECTOR_PUSH(finder->job, &items, replacement);
    }
    if (form.items.count == 1 && replacement)
        form.place = replacement->place;
    form.items = items;
    return form;
}

static void collect(struct finder *finder, struct form form);

/* Opens the group at one end of the form, if an operand hides there. */
static bool regroup(struct finder *finder, struct form form, bool end)
{
    uint32_t position = end ? form.items.count - 1 : 0;
    struct expr *group = form.items.items[position];
    bool optional = group->type == EXPR_REPEAT && group->min == 0 && group->max == 1;
    if ((!optional && group->type != EXPR_CHOICE && group->type != EXPR_SEQUENCE) ||
        form.regroupings++ == MAX_REGROUPINGS ||
        (form.items.count == 1 ? optional : !has_operand_at(finder, &group, 1, end)))
        return false;
    if (group->type == EXPR_SEQUENCE)
        collect(finder, with_item(finder, form, position, group));
    else
        for (uint32_t i = 0; i < group->count; i++)
            collect(finder, with_item(finder, form, position, group->children[i]));
    if (optional)
        collect(finder, with_item(finder, form, position, NULL));
    return true;
}

static bool is_open(const struct finder *finder, const struct form *form)
{
    return has_operand_at(finder, form->items.items, form->items.count, false) ||
           has_operand_at(finder, form->items.items, form->items.count, true);
}

/* Takes in the alternatives of a rule such as `sum ::= e '+' e`, if the form is a call of it. */
static bool follow(struct finder *finder, struct form form)
{
    const struct expr *call = form.items.items[0];
    if (form.items.count > 1 || call->type != EXPR_CALL || is_operand(finder, call) ||
        !call->rule->body || call->rule->body->type != EXPR_NODE || form.calls++ == MAX_CALL_DEPTH)
        return false;
    for (const struct wrapping *outer = form.wrapping; outer; outer = outer->outer)
        if (outer->kind == call->rule->kind)
            return false;
    struct wrapping *wrapping = JOB_NEW(finder->job, struct wrapping);
    *wrapping = (struct wrapping){call->rule->kind, form.wrapping};
    form.wrapping = wrapping;
    uint32_t before = finder->forms.count;
    collect(finder, with_item(finder, form, 0, call->rule->body->children[0]));
    for (uint32_t i = before; i < finder->forms.count; i++)
        if (is_open(finder, &finder->forms.items[i]))
            return true;
    finder->forms.count = before;
    return false;
}

static void collect(struct finder *finder, struct form form)
{
    if (form.items.count > 0 &&
        (regroup(finder, form, false) || regroup(finder, form, true) || follow(finder, form)))
        return;
    VECTOR_PUSH(finder->job, &finder->forms, form);
}

static bool is_ranked(const struct finder *finder, const struct expr *item)
{
    return !is_operand(finder, item) && levels_of(finder->ranker, item, 0) != only(UNRANKED);
}

/*
 * The position of the item that sets the form's level, or the count. As in yacc, that is the
 * operator after a left operand, and else the last one.
 */
static uint32_t deciding_item(const struct finder *finder, const struct form *form,
                              struct operation operation)
{
    struct expr *const *items = form->items.items;
    uint32_t count = form->items.count, first = 1, last = count;
    for (uint32_t i = 0; i < count; i++)
        if (is_ranked(finder, items[i]))
            last = i;
    if (!operation.left_operand)
        return last;
    while (first < count && items[first]->nullable && !is_ranked(finder, items[first]))
        first++;
    if (first == count || !is_ranked(finder, items[first]))
        return operation.right_operand ? last : count;
    if (operation.right_operand && last != first && form->override == TABLE_ABSENT &&
        items[last]->type == EXPR_LITERAL &&
        levels_of(finder->ranker, items[last], 0) != levels_of(finder->ranker, items[first], 0))
        job_fail(finder->job, VATPARSE_GRAMMAR, items[last]->place,
                 "the operators of this alternative differ in precedence; "
                 "declare them on one line, or choose a level with %%prec");
    return first;
}

static uint32_t overriding_level(const struct finder *finder, const struct form *form)
{
    struct precedence *precedence = finder->ranker->precedence;
    struct operator_name name = precedence->overrides.items[form->override];
    uint32_t level = declared_level(precedence, name.text, name.literal);
    if (level == UNRANKED)
        job_fail(finder->job, VATPARSE_GRAMMAR, name.place, "the precedence of %s is not declared",
                 text_quoted(finder->job, name.text));
    return level;
}

static void add_operation(struct finder *finder, const struct form *form,
                          struct operation operation)
{
    expr_vector middle = form->items;
    middle.items += operation.left_operand;
    middle.count -= (uint32_t)operation.left_operand + operation.right_operand;
    operation.middle = expr_list(finder->ranker->grammar, EXPR_SEQUENCE, form->place, &middle);
    VECTOR_PUSH(finder->job, &finder->operations->all, operation);
}

/* Adds the form as one operation for each level of its operators. */
static void rank(struct finder *finder, const struct form *form)
{
    uint32_t count = form->items.count;
    struct operation operation = {
        .left_operand = count > 1 && is_operand(finder, form->items.items[0]),
        .right_operand = count > 1 && is_operand(finder, form->items.items[count - 1]),
        .level = UNRANKED,
        .wrapping = form->wrapping};
    bool open = operation.left_operand || operation.right_operand;
    uint32_t position = open ? deciding_item(finder, form, operation) : count;
    if (open && form->override != TABLE_ABSENT)
        operation.level = overriding_level(finder, form);
    if (position == count || operation.level != UNRANKED) {
        add_operation(finder, form, operation);
        return;
    }
    struct expr *operators = form->items.items[position];
    for (uint64_t levels = levels_of(finder->ranker, operators, 0); levels; levels &= levels - 1) {
        operation.level = (uint32_t)__builtin_ctzll(levels);
        struct form part = with_item(finder, *form, position,
                                     restricted(finder->ranker, operators, operation.level));
        add_operation(finder, &part, operation);
    }
}

static bool mentions_operator(const struct finder *finder, const struct expr *expr)
{
    if (expr->count == 0)
        return is_ranked(finder, expr);
    for (uint32_t i = 0; i < expr->count; i++)
        if (mentions_operator(finder, expr->children[i]))
            return true;
    return false;
}

static void refuse_hidden_operands(const struct finder *finder, const struct form *form)
{
    struct expr *const *items = form->items.items;
    uint32_t count = form->items.count;
    bool hidden =
        (has_operand_at(finder, items, count, false) && !is_operand(finder, items[0])) ||
        (has_operand_at(finder, items, count, true) && !is_operand(finder, items[count - 1]));
    for (uint32_t i = 0; hidden && i < count; i++)
        if (mentions_operator(finder, items[i]))
            job_fail(finder->job, VATPARSE_GRAMMAR, form->place,
                     "precedence cannot order this alternative of rule %s: an operand is in a "
                     "repetition, or beside something optional",
                     text_quoted(finder->job, finder->operations->rule->name));
}

/* Only where one operation can end with an operand that another begins with is there a choice. */
static bool has_conflict(const struct finder *finder)
{
    bool left = false, right = false;
    for (uint32_t i = 0; i < finder->forms.count; i++) {
        const expr_vector *items = &finder->forms.items[i].items;
        left = left || has_operand_at(finder, items->items, items->count, false);
        right = right || has_operand_at(finder, items->items, items->count, true);
    }
    return left && right;
}

static void settle_undeclared(const struct finder *finder, struct operation *operation)
{
    struct grammar *grammar = finder->ranker->grammar;
    struct place place = operation->middle->place;
    const char *outcome = operation->left_operand ? "it binds tightest" : "it binds loosest";
    operation->level = operation->left_operand ? LEVEL_TIGHTEST : LEVEL_LOOSEST;
    if (operation->left_operand && operation->right_operand) {
        struct expr *operand = expr_call(grammar, place, finder->operations->rule);
        operation->middle = expr_new(grammar, EXPR_SEQUENCE, place,
                                     (struct expr *[]){operand, operation->middle, operand}, 3);
        operation->left_operand = operation->right_operand = false;
        outcome = "nothing says how it groups with the others";
    }
    job_warn(finder->job, "precedence", place,
             "this operator of rule %s has no declared precedence, so %s",
             text_quoted(finder->job, finder->operations->rule->name), outcome);
}

bool operations_find(struct ranker *ranker, struct operations *operations)
{
    struct finder finder = {
        .ranker = ranker, .job = ranker->grammar->draft->job, .operations = operations};
    struct expr *body = operations->rule->body;
    struct wrapping *wrapping = JOB_NEW(finder.job, struct wrapping);
    wrapping->kind = operations->rule->kind;
    struct form whole = {.items = {&body, 1, 1}, .wrapping = wrapping, .override = TABLE_ABSENT};
    collect(&finder, with_item(&finder, whole, 0, body->children[0]));
    if (!has_conflict(&finder))
        return false;

    for (uint32_t i = 0; i < finder.forms.count; i++) {
        refuse_hidden_operands(&finder, &finder.forms.items[i]);
        rank(&finder, &finder.forms.items[i]);
    }
    bool decided = false;
    for (uint32_t i = 0; i < operations->all.count; i++)
        decided = decided || operations->all.items[i].level != UNRANKED;
    for (uint32_t i = 0; decided && i < operations->all.count; i++) {
        struct operation *operation = &operations->all.items[i];
        if (operation->level == UNRANKED && (operation->left_operand || operation->right_operand))
            settle_undeclared(&finder, operation);
    }
    return decided;
}
