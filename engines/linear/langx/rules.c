/* The pair rules of Lang-X. A result has the right item's priority unless its rule says otherwise.
 */
#include <math.h>

#include "engines/linear/langx/machine.h"
#include "engines/linear/langx/print.h"

/* What `a - b` has, though a "-" that might still negate has the highest. */
enum {
    SUBTRACTION_PRIORITY = 1
};

static bool is_value_of(const struct item *item, enum form form)
{
    return item->term == LANGX_VALUE && value_of(item->value)->form == form;
}

/* Takes over the reference to `value`, which may be empty, and releases the item's own. */
static enum reduced become(struct machine *machine, struct item *item, enum langx_term term,
                           vat_handle value)
{
    value_release(&machine->values, item->value);
    item->term = term;
    item->value = value;
    return REDUCED_TO_ITEM;
}

static vat_handle take_value(struct item *item)
{
    vat_handle value = item->value;
    item->value = (vat_handle){0};
    return value;
}

/* Gathered values */

static void gather(struct machine *machine, struct item *into, uint32_t earlier, vat_handle value)
{
    VECTOR_PUSH(machine->job, &machine->gathered, value);
    into->gathered = earlier + 1;
}

static const vat_handle *gathered_by(const struct machine *machine, const struct item *item)
{
    return item->gathered ? machine->gathered.items + machine->gathered.count - item->gathered
                          : NULL;
}

static void release_gathered(struct machine *machine, struct item *item)
{
    for (; item->gathered > 0; item->gathered--)
        value_release(&machine->values, VECTOR_POP(&machine->gathered));
}

/* Operations */

static void require_form(const struct machine *machine, uint32_t position, vat_handle value,
                         enum form form)
{
    if (value_of(value)->form != form)
        langx_reject(machine, position, "%s is not a %s", langx_brief(machine, value),
                     form == FORM_LIST ? "list" : "number");
}

static _Noreturn void reject_mixture(const struct machine *machine, uint32_t position,
                                     vat_handle type, vat_handle other_type)
{
    langx_reject(machine, position, "the elements of a list share one type, not %s and %s",
                 langx_brief(machine, type), langx_brief(machine, other_type));
}

static vat_handle element_type(vat_handle list)
{
    return value_parts(value_of(value_of(list)->type))[0];
}

static vat_handle operate(struct machine *machine, const struct item *pending, vat_handle right)
{
    struct values *values = &machine->values;
    enum operation operation = pending->operation;
    vat_handle left = pending->value;
    uint32_t position = pending->end - 1;
    if (operation == OPERATION_EQUAL || operation == OPERATION_UNEQUAL)
        return value_number(values,
                            value_equal(values, left, right) == (operation == OPERATION_EQUAL));

    enum form form = operation == OPERATION_JOIN ? FORM_LIST : FORM_NUMBER;
    require_form(machine, position, left, form);
    require_form(machine, position, right, form);
    if (operation == OPERATION_JOIN) {
        vat_handle joined = value_joined(values, left, right);
        if (!joined.address)
            reject_mixture(machine, position, element_type(left), element_type(right));
        return joined;
    }
    double result;
    const char *fault =
        operate_on_numbers(operation, value_of(left)->number, value_of(right)->number, &result);
    if (fault)
        langx_reject(machine, position, "%s", fault);
    return value_number(values, result);
}

static uint32_t checked_index(const struct machine *machine, uint32_t position, vat_handle list,
                              vat_handle index)
{
    require_form(machine, position, list, FORM_LIST);
    double number = value_of(index)->number;
    if (number < 0 || number >= value_of(list)->count || number != trunc(number))
        langx_reject(machine, position, "%s is not an index of a list of length %u",
                     langx_brief(machine, index), value_of(list)->count);
    return (uint32_t)number;
}

vat_handle langx_look_up(struct machine *machine, uint32_t position)
{
    vat_handle value = frames_find(&machine->frames, machine->links[position]);
    if (!value.address)
        langx_reject(machine, position, "%s is not bound", langx_quoted(machine, position));
    return value_share(&machine->values, value);
}

/* Goes down the target's path, then back up it making a changed copy of each list. */
static void assign(struct machine *machine, struct item *target, vat_handle value)
{
    struct values *values = &machine->values;
    handle_vector *lists = &machine->unmatched;
    const vat_handle *path = gathered_by(machine, target);
    for (uint32_t i = 0; i < target->gathered; i++) {
        vat_handle list = i == 0 ? langx_look_up(machine, target->name)
                                 : value_part(values, VECTOR_LAST(lists),
                                              (uint32_t)value_of(path[i - 1])->number);
        checked_index(machine, target->name, list, path[i]);
        VECTOR_PUSH(machine->job, lists, list);
    }
    vat_handle changed = value_share(values, value);
    for (uint32_t i = target->gathered; i-- > 0;) {
        vat_handle list = VECTOR_POP(lists), element = changed;
        changed = value_replaced(values, list, (uint32_t)value_of(path[i])->number, element);
        if (!changed.address)
            reject_mixture(machine, target->name, element_type(list), value_type(values, element));
        value_release(values, list);
        value_release(values, element);
    }
    frames_bind(&machine->frames, machine->links[target->name], changed);
    value_release(values, changed);
    release_gathered(machine, target);
}

/* Application */

static void print_line(struct machine *machine, vat_handle value)
{
    text_buffer line = {0};
    buffer_add_value(machine->job, &line, value, SIZE_MAX);
    VECTOR_PUSH(machine->job, &machine->reduction->outcome->output, buffer_text(&line));
}

/* Empty if the primitive has no result. */
static vat_handle apply_primitive(struct machine *machine, enum primitive primitive,
                                  const struct item *argument)
{
    struct values *values = &machine->values;
    if (primitive == PRIMITIVE_PRINT) {
        print_line(machine, argument->value);
        return (vat_handle){0};
    }
    if (primitive == PRIMITIVE_TYPE)
        return value_share(values, value_type(values, argument->value));
    require_form(machine, argument->start, argument->value, FORM_LIST);
    uint32_t length = value_of(argument->value)->count;
    if (primitive == PRIMITIVE_LEN)
        return value_number(values, length);
    if (length == 0)
        langx_reject(machine, argument->start, "an empty list has no tail");
    return value_tail(values, argument->value);
}

static enum reduced apply_type(struct machine *machine, const struct item *left, struct item *right)
{
    const struct value *head = value_of(left->value), *argument = value_of(right->value);
    bool several = argument->form == FORM_PRODUCT;
    const vat_handle *parts = several ? value_parts(argument) : &right->value;
    uint32_t count = several ? argument->count : 1;
    job_tick(machine->job, count);
    for (uint32_t i = 0; i < count; i++)
        if (value_of(parts[i])->form != FORM_TYPE)
            return REDUCED_NOT;
    if (head->count == 0 && head->which == (several ? FORM_PRODUCT : FORM_LIST))
        return become(machine, right, LANGX_VALUE,
                      value_applied_type(&machine->values, head->which, parts, count));
    if (left->priority == PRIORITY_LOWEST)
        return REDUCED_NOT; /* two statements, each of which leaves a type */
    langx_reject(machine, left->start, "the type %s cannot be applied to %s",
                 langx_brief(machine, left->value), langx_brief(machine, right->value));
}

static enum reduced apply(struct machine *machine, const struct item *left, struct item *right,
                          enum langx_term *node)
{
    const struct value *function = value_of(left->value);
    if (function->form == FORM_TYPE)
        return apply_type(machine, left, right);
    if (function->form != FORM_CLOSURE && function->form != FORM_PRIMITIVE)
        return REDUCED_NOT;

    *node = LANGX_CALL;
    vat_handle result = {0};
    if (function->form == FORM_PRIMITIVE) {
        result = apply_primitive(machine, function->which, right);
    } else {
        right->start = left->start;
        langx_call(machine, left->value, right);
    }
    right->priority = PRIORITY_HIGHEST;
    become(machine, right, LANGX_VALUE, result);
    return result.address ? REDUCED_TO_ITEM : REDUCED_TO_NOTHING;
}

/* The rules, by their left item */

static enum reduced after_value(struct machine *machine, struct item *left, struct item *right,
                                enum langx_term *node)
{
    struct values *values = &machine->values;
    switch (right->term) {
    case LANGX_END:
        return become(machine, right, LANGX_VALUE, take_value(left));
    case LANGX_MINUS:
        right->operation = OPERATION_SUBTRACT;
        right->priority = SUBTRACTION_PRIORITY;
        return become(machine, right, LANGX_PENDING, take_value(left));
    case LANGX_OPERATOR:
        return become(machine, right, LANGX_PENDING, take_value(left));
    case LANGX_CLOSE_PAREN:
        return become(machine, right, LANGX_CLOSED, take_value(left));
    case LANGX_COMMA:
        gather(machine, right, 0, take_value(left));
        return become(machine, right, LANGX_TUPLE, (vat_handle){0});
    case LANGX_INDEX: {
        uint32_t index = checked_index(machine, right->start, left->value, right->value);
        right->priority = left->priority;
        return become(machine, right, LANGX_VALUE, value_part(values, left->value, index));
    }
    case LANGX_CAST: {
        vat_handle cast = value_cast(values, left->value, right->value);
        if (!cast.address)
            langx_reject(machine, right->start, "a value of type %s cannot be cast to %s",
                         langx_brief(machine, value_type(values, left->value)),
                         langx_brief(machine, right->value));
        return become(machine, right, LANGX_VALUE, cast);
    }
    case LANGX_VALUE:
        return apply(machine, left, right, node);
    default:
        return REDUCED_NOT;
    }
}

static enum reduced after_pending(struct machine *machine, const struct item *left,
                                  struct item *right)
{
    if (right->term == LANGX_VALUE || right->term == LANGX_PENDING || right->term == LANGX_CLOSED)
        return become(machine, right, right->term, operate(machine, left, right->value));
    if (right->term != LANGX_TUPLE || right->gathered != 1)
        return REDUCED_NOT;
    vat_handle operand = VECTOR_LAST(&machine->gathered);
    VECTOR_LAST(&machine->gathered) = operate(machine, left, operand);
    value_release(&machine->values, operand);
    return REDUCED_TO_ITEM;
}

static enum reduced after_tuple(struct machine *machine, const struct item *left,
                                struct item *right)
{
    if (right->term == LANGX_TUPLE) {
        right->gathered += left->gathered;
        return REDUCED_TO_ITEM;
    }
    if (right->term != LANGX_CLOSED)
        return REDUCED_NOT;
    gather(machine, right, left->gathered, take_value(right));
    return become(machine, right, LANGX_CLOSED_TUPLE, (vat_handle){0});
}

static enum reduced after_open_paren(struct machine *machine, const struct item *left,
                                     struct item *right)
{
    if (right->term == LANGX_CLOSED) {
        right->priority = left->priority;
        return become(machine, right, LANGX_VALUE, take_value(right));
    }
    if (right->term != LANGX_CLOSED_TUPLE)
        return REDUCED_NOT;
    vat_handle product =
        value_product(&machine->values, gathered_by(machine, right), right->gathered);
    release_gathered(machine, right);
    right->priority = PRIORITY_HIGHEST;
    return become(machine, right, LANGX_VALUE, product);
}

static enum reduced after_elements(struct machine *machine, struct item *left, struct item *right)
{
    struct values *values = &machine->values;
    if (right->term == LANGX_CLOSE_BRACKET) {
        vat_handle list =
            value_list(values, left->value, gathered_by(machine, left), left->gathered);
        release_gathered(machine, left);
        right->priority = PRIORITY_HIGHEST;
        return become(machine, right, LANGX_VALUE, list);
    }
    if (right->term != LANGX_VALUE)
        return REDUCED_NOT;
    vat_handle own = value_type(values, right->value);
    vat_handle type = value_common_type(values, left->gathered ? left->value : own, own);
    if (!type.address)
        reject_mixture(machine, right->start, left->value, own);
    gather(machine, right, left->gathered, take_value(right));
    right->priority = left->priority;
    return become(machine, right, LANGX_ELEMENTS, type);
}

static enum reduced after_target(struct machine *machine, const struct item *left,
                                 struct item *right)
{
    if (right->term != LANGX_INDEX && right->term != LANGX_EQUALS)
        return REDUCED_NOT;
    right->name = left->name;
    if (right->term == LANGX_EQUALS) {
        right->gathered = left->gathered;
        right->priority = PRIORITY_LOWEST;
        return become(machine, right, LANGX_ASSIGN, (vat_handle){0});
    }
    gather(machine, right, left->gathered, take_value(right));
    right->priority = left->priority;
    return become(machine, right, LANGX_TARGET, (vat_handle){0});
}

/* The rules of the items that wait for one value. */
static enum reduced before_value(struct machine *machine, struct item *left, struct item *right,
                                 enum langx_term *node)
{
    if (left->term == LANGX_ASSIGN && right->term == LANGX_VALUE) {
        *node = LANGX_BINDING;
        assign(machine, left, right->value);
        become(machine, right, LANGX_VALUE, (vat_handle){0});
        return REDUCED_TO_NOTHING;
    }
    if (left->term == LANGX_COLON && is_value_of(right, FORM_TYPE))
        return become(machine, right, LANGX_CAST, take_value(right));
    if (!is_value_of(right, FORM_NUMBER))
        return REDUCED_NOT;
    switch (left->term) {
    case LANGX_MINUS:
        return become(machine, right, LANGX_VALUE,
                      value_number(&machine->values, -value_of(right->value)->number));
    case LANGX_PERIOD:
        right->priority = 0;
        return become(machine, right, LANGX_INDEX, take_value(right));
    case LANGX_IF:
        right->priority = PRIORITY_HIGHEST;
        return become(machine, right, LANGX_IF_TEST, take_value(right));
    default:
        return REDUCED_NOT;
    }
}

/* The rules of the items that take a name, a pattern or code as it stands. */
static enum reduced before_raw(struct machine *machine, struct item *left, struct item *right,
                               enum langx_term *node)
{
    right->priority = PRIORITY_HIGHEST;
    switch (left->term) {
    case LANGX_LET:
    case LANGX_FUN:
        right->name = right->start;
        return become(machine, right, left->term == LANGX_LET ? LANGX_TARGET : LANGX_FUN_NAME,
                      (vat_handle){0});
    case LANGX_FUN_NAME:
        right->name = left->name;
        return become(machine, right, LANGX_FUN_PATTERN, (vat_handle){0});
    case LANGX_FUN_PATTERN: {
        const struct frame *frame = &machine->frames.current;
        vat_handle closure =
            value_closure(&machine->values, left->name, frame->names, frame->key_set);
        frames_bind(&machine->frames, machine->links[left->name], closure);
        value_release(&machine->values, closure);
        *node = LANGX_DEFINITION;
        return REDUCED_TO_NOTHING;
    }
    case LANGX_IF_TEST:
        right->code = right->start;
        return become(machine, right, LANGX_IF_THEN, take_value(left));
    default: {
        uint32_t code = value_of(left->value)->number != 0 ? left->code : right->start;
        right->start = left->start;
        langx_branch(machine, code, right);
        *node = LANGX_BRANCH;
        return REDUCED_TO_NOTHING;
    }
    }
}

enum reduced langx_reduce(struct machine *machine, struct item *left, struct item *right,
                          enum langx_term *node)
{
    if (right->term == LANGX_NAME || right->term == LANGX_PATTERN || right->term == LANGX_CODE)
        return before_raw(machine, left, right, node);
    if (left->priority < right->priority)
        return REDUCED_NOT;
    switch (left->term) {
    case LANGX_VALUE:
        return after_value(machine, left, right, node);
    case LANGX_PENDING:
        return after_pending(machine, left, right);
    case LANGX_TUPLE:
        return after_tuple(machine, left, right);
    case LANGX_OPEN_PAREN:
        return after_open_paren(machine, left, right);
    case LANGX_OPEN_BRACKET:
    case LANGX_ELEMENTS:
        return after_elements(machine, left, right);
    case LANGX_TARGET:
        return after_target(machine, left, right);
    default:
        return before_value(machine, left, right, node);
    }
}
