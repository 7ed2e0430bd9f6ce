/* One walk prints both forms; they differ in the punctuation around parts. */
#include "engines/linear/langx/print.h"

#include "engines/base/number.h"

struct punctuation {
    const char *opener, *separator, *closer;
};

struct open_value {
    const struct value *value;
    uint32_t next; /* part */
    struct punctuation punctuation;
};

struct printer {
    struct job *job;
    text_buffer *buffer;
    bool json;
    VECTOR(struct open_value) open;
};

static void add(const struct printer *printer, const char *string)
{
    buffer_add(printer->job, printer->buffer, text_of(string));
}

static struct punctuation punctuation_of(const struct printer *printer, const struct value *value)
{
    if (value->form == FORM_TYPE) {
        bool bare =
            value->count == 0 || (value->count == 1 && !value_of(*value_parts(value))->count);
        return bare ? (struct punctuation){value->count ? " " : "", "", ""}
                    : (struct punctuation){" (", ", ", ")"};
    }
    if (value->form != FORM_LIST && value->form != FORM_PRODUCT)
        return (struct punctuation){"", "", ""};
    if (printer->json)
        return (struct punctuation){"[", ",", "]"};
    return value->form == FORM_LIST ? (struct punctuation){"[", "; ", value->count ? ";]" : "]"}
                                    : (struct punctuation){"(", ", ", ")"};
}

/* In JSON, what has a name is in quotes, unless it is already inside a type's. */
static void add_quote(const struct printer *printer, const struct value *value)
{
    bool named =
        value->form != FORM_NUMBER && value->form != FORM_LIST && value->form != FORM_PRODUCT;
    bool in_type = printer->open.count > 0 && VECTOR_LAST(&printer->open).value->form == FORM_TYPE;
    if (printer->json && named && !in_type)
        add(printer, "\"");
}

static void open_value(struct printer *printer, const struct value *value)
{
    add_quote(printer, value);
    if (value->form == FORM_NUMBER)
        buffer_add_number(printer->job, printer->buffer, value->number);
    else if (value->form == FORM_CLOSURE)
        add(printer, "<closure>");
    else if (value->form == FORM_PRIMITIVE)
        add(printer, primitive_names[value->which]);
    else if (value->form == FORM_TYPE)
        add(printer, form_names[value->which]);
    struct punctuation punctuation = punctuation_of(printer, value);
    add(printer, punctuation.opener);
    VECTOR_PUSH(printer->job, &printer->open, (struct open_value){value, 0, punctuation});
}

static void print(struct printer printer, vat_handle value, size_t most)
{
    size_t start = printer.buffer->count;
    open_value(&printer, value_of(value));
    while (printer.open.count > 0) {
        job_tick(printer.job, 4);
        struct open_value *top = &VECTOR_LAST(&printer.open);
        if (top->next == top->value->count) {
            add(&printer, top->punctuation.closer);
            add_quote(&printer, VECTOR_POP(&printer.open).value);
            continue;
        }
        if (top->next > 0)
            add(&printer, top->punctuation.separator);
        if (printer.buffer->count - start > most) {
            add(&printer, "...");
            break;
        }
        open_value(&printer, value_of(value_parts(top->value)[top->next++]));
    }
    VECTOR_FREE(printer.job, &printer.open);
}

void buffer_add_value(struct job *job, text_buffer *buffer, vat_handle value, size_t most)
{
    print((struct printer){.job = job, .buffer = buffer}, value, most);
}

void buffer_add_value_json(struct job *job, text_buffer *buffer, vat_handle value)
{
    print((struct printer){.job = job, .buffer = buffer, .json = true}, value, SIZE_MAX);
}
