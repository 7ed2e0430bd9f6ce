/* The generic printer: a depth-first walk by plans, on a stack of its own. */
#include "counted.h"
#include "plan.h"
#include "vat_graph.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>

enum {
    DEEPEST_INDENT = 32, /* so that the output for a long chain is linear */
    PRINTED = 1,         /* the low bit of a value in `numbers` */
};

typedef struct {
    const vat *heap;
    vat_sink sink;
    vat_record_array stack;  /* a cursor for each rod that is open */
    vat_address_map numbers; /* from a rod to twice its number, plus PRINTED */
} printer;

static void put(printer *self, const char *text)
{
    self->sink.write(self->sink.context, text, strlen(text));
}

__attribute__((format(printf, 2, 3))) static void put_short(printer *self, const char *format, ...)
{
    char text[64];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    put(self, text);
}

static void indent(printer *self)
{
    for (size_t level = 0; level < self->stack.count && level < DEEPEST_INDENT; level++)
        put(self, "  ");
}

static void print_text(printer *self, const vat_field *field, vat_rod rod)
{
    put(self, "\"");
    const unsigned char *byte;
    for (size_t i = 0; (byte = vat_field_element(field, rod, i)) && *byte; i++) {
        if (*byte == '"' || *byte == '\\')
            put_short(self, "\\%c", *byte);
        else
            put_short(self, *byte < ' ' || *byte > '~' ? "\\x%02x" : "%c", *byte);
    }
    put(self, "\"\n");
}

static void print_number(printer *self, const vat_field *field, const void *element)
{
    union {
        uint32_t u32;
        uint64_t u64;
        int64_t i64;
        double real;
    } value = {.u64 = 0};
    memcpy(&value, element, vat_field_width(field));
    if (field->kind == VAT_FIELD_DOUBLE)
        put_short(self, "%.17g\n", value.real);
    else if (field->kind == VAT_FIELD_I64)
        put_short(self, "%" PRId64 "\n", value.i64);
    else
        put_short(self, "%" PRIu64 "\n", field->kind == VAT_FIELD_U32 ? value.u32 : value.u64);
}

/* Ends the line with a citation of the handle's rod, or opens the rod. False on failure. */
static bool print_handle(printer *self, vat_handle handle, bool brief)
{
    const vat_env *env = self->heap->env;
    vat_rod rod = vat_handle_rod(self->heap, handle);
    if (!rod.start) {
        put(self, handle.address ? "<stale>\n" : "nil\n");
        return true;
    }
    if (!vat_address_map_reserve(env, &self->numbers, 1))
        return false;
    uintptr_t mark = vat_address_map_get(&self->numbers, (uintptr_t)rod.start);
    if (!mark)
        mark = 2 * (self->numbers.count + 1);
    vat_handle_cursor cursor = vat_handle_cursor_start(self->heap, rod);
    bool opens = cursor.plan && !brief && !(mark & PRINTED);
    vat_address_map_put(&self->numbers, (uintptr_t)rod.start, opens ? mark | PRINTED : mark);

    put(self, opens ? "" : "<");
    put(self, cursor.plan ? cursor.plan->name : "bytes");
    put_short(self, " #%" PRIuPTR, mark / 2);
    if (handle.address != rod.start)
        put_short(self, "+%td", (char *)handle.address - (char *)rod.start);
    put(self, rod.header->flags & VAT_ROD_FROZEN ? " frozen" : "");
    put(self, handle.flags & VAT_HANDLE_READ_ONLY ? " read-only" : "");
    put(self, opens ? " {\n" : ">\n");
    if (!opens)
        return true;
    vat_handle_cursor *top = vat_record_array_append(env, &self->stack, 1, sizeof cursor);
    if (top)
        *top = cursor;
    return top != NULL;
}

/* Prints the next element of the innermost open rod, or closes it. False on failure. */
static bool print_next(printer *self)
{
    vat_handle_cursor *top = (vat_handle_cursor *)self->stack.items + self->stack.count - 1;
    if (top->field == top->plan->field_count) {
        self->stack.count--;
        indent(self);
        put(self, "}\n");
        return true;
    }
    const vat_field *field = &top->plan->fields[top->field];
    size_t index = top->element++;
    bool is_text = field->kind == VAT_FIELD_TEXT;
    bool is_array = field->count && !is_text;
    const void *element = vat_field_element(field, top->rod, index);
    if (!element || !is_array) {
        top->field++;
        top->element = 0;
    }
    const vat_handle *handle = field->kind == VAT_FIELD_HANDLE ? element : NULL;
    if (is_array && (!element || (handle && !handle->address)))
        return true;

    indent(self);
    put(self, field->name);
    if (is_array)
        put_short(self, "[%zu]", index);
    put(self, ": ");
    if (handle)
        return print_handle(self, *handle, field->brief);
    if (is_text)
        print_text(self, field, top->rod);
    else if (element)
        print_number(self, field, element);
    else
        put(self, "<outside the rod>\n");
    return true;
}

vat_status vat_print(const vat *heap, vat_handle root, vat_sink sink)
{
    printer self = {.heap = heap, .sink = sink};
    bool succeeded = print_handle(&self, root, false);
    while (succeeded && self.stack.count)
        succeeded = print_next(&self);
    vat_record_free(heap->env, self.stack.items);
    vat_address_map_clear(heap->env, &self.numbers);
    return succeeded ? VAT_OK : VAT_NO_MEMORY;
}
