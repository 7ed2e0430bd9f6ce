/*
 * Writes a grammar in XML form out in ixml form, so that one reader finds the faults of both.
 * Whatever is in a namespace is left out, as the specification asks.
 */
#include "engines/notations/ixml/xml_form.h"

#include <utf8proc.h>

#include "engines/base/utf8.h"

#define FACTORS " nonterminal literal inclusion exclusion insertion alts "

/* How an element is written. The lists of names have a space around each. */
struct form {
    const char *name, *attributes, *children;
    const char *opener, *separator, *closer;
    uint32_t fewest, most; /* children; a <sep> is not counted */
};

static const struct form forms[] = {
    {"ixml", "", " prolog rule ", "", " ", "", 1, UNBOUNDED},
    {"prolog", "", " version ", "", "", "", 1, 1},
    {"version", " string ", "", "ixml version ", "", ".", 0, 0},
    {"rule", " mark name alias ", " alt ", ": ", "; ", " .", 1, UNBOUNDED},
    {"alts", "", " alt ", "(", "; ", ")", 1, UNBOUNDED},
    {"alt", "", FACTORS "option repeat0 repeat1 ", "", ", ", "", 0, UNBOUNDED},
    {"option", "", FACTORS, "", "", "?", 1, 1},
    {"repeat0", "", FACTORS "sep ", "", "**", "*", 1, 1},
    {"repeat1", "", FACTORS "sep ", "", "++", "+", 1, 1},
    {"sep", "", FACTORS, "", "", "", 1, 1},
    {"nonterminal", " mark name alias ", "", "", "", "", 0, 0},
    {"literal", " tmark string hex ", "", "", "", "", 0, 0},
    {"insertion", " string hex ", "", "+", "", "", 0, 0},
    {"inclusion", " tmark ", " member ", "[", "; ", "]", 0, UNBOUNDED},
    {"exclusion", " tmark ", " member ", "~[", "; ", "]", 0, UNBOUNDED},
    {"member", " string hex from to code ", "", "", "", "", 0, 0},
};

struct attribute {
    vatparse_text name, value;
};

struct tag {
    struct place place;
    vatparse_text name;
    VECTOR(struct attribute) attributes;
    bool is_empty, is_foreign;
};

struct translation {
    struct reader xml;
    text_buffer text;
    uint32_t lines_kept_to; /* the text has a line break for each one in the XML before this */
};

bool ixml_continues_name(uint32_t code_point)
{
    if (code_point > LAST_CODE_POINT)
        return false;
    utf8proc_category_t category = utf8proc_category((utf8proc_int32_t)code_point);
    return is_name_start(code_point) || code_point == '-' || code_point == '.' ||
           code_point == 0xb7 || code_point == 0x203f || code_point == 0x2040 ||
           category == UTF8PROC_CATEGORY_ND || category == UTF8PROC_CATEGORY_MN;
}

static bool continues_xml_name(uint32_t code_point)
{
    return code_point == ':' || ixml_continues_name(code_point);
}

static bool is_qualified(vatparse_text name)
{
    return memchr(name.bytes, ':', name.length) != NULL;
}

static vatparse_text read_xml_name(struct reader *xml)
{
    if (!is_name_start(reader_peek(xml)))
        reader_fail_expected(xml, "a name");
    vatparse_text name = reader_take_while(xml, continues_xml_name);
    reader_take_while(xml, is_space);
    return name;
}

/* After the "&". */
static uint32_t read_reference(struct reader *xml)
{
    static const char *const entities[] = {"lt;", "gt;", "amp;", "quot;", "apos;"};
    for (size_t i = 0; i < COUNT_OF(entities); i++)
        if (reader_accept(xml, entities[i]))
            return (uint8_t) "<>&\"'"[i];
    if (!reader_accept(xml, "#"))
        reader_fail_expected(xml, "a character's number or one of XML's own five entities");
    struct place place = reader_place(xml);
    uint32_t code_point = reader_code_point(xml, reader_accept(xml, "x") ? 16 : 10, 1, UNBOUNDED);
    if (code_point == 0 || is_surrogate(code_point))
        reader_fail(xml, place, "XML has no character of this number");
    reader_expect(xml, ";");
    return code_point;
}

static vatparse_text read_value(struct reader *xml)
{
    reader_expect(xml, "=");
    reader_take_while(xml, is_space);
    struct place opened = reader_place(xml);
    if (!reader_sees(xml, "\"") && !reader_sees(xml, "'"))
        reader_fail_expected(xml, "a value in quotes");
    text_buffer value = {0};
    for (uint32_t quote = reader_next(xml), next; (next = reader_next(xml)) != quote;) {
        if (next == READER_END)
            reader_fail(xml, opened, "this value is never closed");
        if (next == 0)
            reader_fail(xml, opened, "XML cannot hold the character U+0000");
        if (next == '\t' || next == '\n' || next == '\r')
            next = ' ';
        buffer_add_char(xml->job, &value, next == '&' ? read_reference(xml) : next);
    }
    reader_take_while(xml, is_space);
    return buffer_text(&value);
}

static struct tag read_start_tag(struct reader *xml)
{
    struct tag tag = {.place = reader_place(xml)};
    reader_expect(xml, "<");
    tag.name = read_xml_name(xml);
    tag.is_foreign = is_qualified(tag.name);
    while (!reader_accept(xml, ">") && !(tag.is_empty = reader_accept(xml, "/>"))) {
        struct attribute attribute = {.name = read_xml_name(xml)};
        attribute.value = read_value(xml);
        if (text_is(attribute.name, "xmlns"))
            tag.is_foreign |= attribute.value.length > 0;
        else if (!is_qualified(attribute.name))
            VECTOR_PUSH(xml->job, &tag.attributes, attribute);
    }
    return tag;
}

static void skip_to_tag(struct reader *xml, bool allows_text)
{
    for (;;) {
        reader_take_while(xml, is_space);
        if (reader_skip_comment(xml, "<!--", "-->") || reader_skip_comment(xml, "<?", "?>") ||
            (allows_text && reader_skip_comment(xml, "<![CDATA[", "]]>")))
            continue;
        if (!allows_text || reader_sees(xml, "<") || reader_next(xml) == READER_END)
            return;
    }
}

/* Moves to the element's next child, or else past its end. */
static bool has_child(struct reader *xml, const struct tag *tag, bool allows_text)
{
    if (tag->is_empty)
        return false;
    skip_to_tag(xml, allows_text);
    if (reader_peek(xml) == READER_END)
        reader_fail(xml, tag->place, "this element is never closed");
    struct place place = reader_place(xml);
    if (!reader_accept(xml, "</"))
        return true;
    if (!text_equal(read_xml_name(xml), tag->name))
        reader_fail(xml, place, "expected the end of %s", text_quoted(xml->job, tag->name));
    reader_expect(xml, ">");
    return false;
}

static void skip_content(struct reader *xml, const struct tag *tag)
{
    reader_enter(xml);
    while (has_child(xml, tag, true)) {
        struct tag child = read_start_tag(xml);
        skip_content(xml, &child);
    }
    reader_leave(xml);
}

static bool is_listed(const char *list, vatparse_text name)
{
    for (const char *at = list; *at && at[1]; at = strchr(at + 1, ' '))
        if (strncmp(at + 1, name.bytes, name.length) == 0 && at[1 + name.length] == ' ')
            return true;
    return false;
}

/* No bytes if the tag has no such attribute. */
static vatparse_text value_of(const struct tag *tag, const char *name)
{
    for (uint32_t i = 0; i < tag->attributes.count; i++)
        if (text_is(tag->attributes.items[i].name, name))
            return tag->attributes.items[i].value;
    return (vatparse_text){0};
}

static void put(struct translation *translation, const char *text)
{
    buffer_add(translation->xml.job, &translation->text, text_of(text));
}

static void put_string(struct translation *translation, vatparse_text string)
{
    put(translation, "\"");
    for (size_t i = 0; i < string.length; i++) {
        VECTOR_PUSH(translation->xml.job, &translation->text, string.bytes[i]);
        put(translation, string.bytes[i] == '"' ? "\"" : "");
    }
    put(translation, "\"");
}

static bool is_mark(uint32_t code_point)
{
    return code_point == '^' || code_point == '@' || code_point == '-';
}

/* Puts a value that goes without quotes, once it is sure to be read as one word. */
static void put_word(struct translation *translation, const struct tag *tag, const char *prefix,
                     vatparse_text word, bool (*allowed)(uint32_t code_point))
{
    if (!word.bytes)
        return;
    const uint8_t *bytes = (const uint8_t *)word.bytes;
    bool valid = word.length > 0 && (allowed == is_mark ? word.length == 1 : bytes[0] != '-');
    for (size_t at = 0; at < word.length; at += utf8_length(bytes[at]))
        valid &= allowed(utf8_decode(bytes + at));
    if (!valid)
        reader_fail(&translation->xml, tag->place, "this element cannot have the value %s",
                    text_quoted(translation->xml.job, word));
    put(translation, prefix);
    buffer_add(translation->xml.job, &translation->text, word);
}

static void put_range_end(struct translation *translation, const struct tag *tag, vatparse_text end)
{
    if (end.length > 1 && end.bytes[0] == '#')
        put_word(translation, tag, "#", (vatparse_text){end.bytes + 1, end.length - 1},
                 is_hex_digit);
    else
        put_string(translation, end);
}

/* Fails unless the tag has only attributes of its form, and just one way to say what it is. */
static void check_attributes(const struct reader *xml, const struct tag *tag,
                             const struct form *form)
{
    uint32_t subjects = 0;
    for (uint32_t i = 0; i < tag->attributes.count; i++) {
        vatparse_text name = tag->attributes.items[i].name;
        if (!is_listed(form->attributes, name))
            reader_fail(xml, tag->place, "<%s> cannot have the attribute %s", form->name,
                        text_quoted(xml->job, name));
        subjects += is_listed(" name string hex from code ", name);
    }
    bool needs_subject =
        is_listed(form->attributes, TEXT("name")) || is_listed(form->attributes, TEXT("string"));
    if (subjects != needs_subject || !value_of(tag, "from").bytes != !value_of(tag, "to").bytes)
        reader_fail(xml, tag->place, "<%s> lacks an attribute, or has two that exclude each other",
                    form->name);
}

static void put_start(struct translation *translation, const struct tag *tag,
                      const struct form *form)
{
    check_attributes(&translation->xml, tag, form);
    for (; translation->lines_kept_to < tag->place.offset; translation->lines_kept_to++)
        if (translation->xml.text.bytes[translation->lines_kept_to] == '\n')
            put(translation, "\n");
    put_word(translation, tag, "", value_of(tag, "mark"), is_mark);
    put_word(translation, tag, "", value_of(tag, "tmark"), is_mark);
    put_word(translation, tag, "", value_of(tag, "name"), ixml_continues_name);
    put_word(translation, tag, ">", value_of(tag, "alias"), ixml_continues_name);
    put(translation, form->opener);
    put_word(translation, tag, "#", value_of(tag, "hex"), is_hex_digit);
    put_word(translation, tag, "", value_of(tag, "code"), is_name_start);
    if (value_of(tag, "string").bytes)
        put_string(translation, value_of(tag, "string"));
    if (value_of(tag, "from").bytes) {
        put_range_end(translation, tag, value_of(tag, "from"));
        put(translation, "-");
        put_range_end(translation, tag, value_of(tag, "to"));
    }
}

/* `allowed` lists the elements that can stand where the tag does. */
static const struct form *form_of(const struct reader *xml, const struct tag *tag,
                                  const char *allowed)
{
    for (size_t i = 0; i < COUNT_OF(forms); i++)
        if (text_is(tag->name, forms[i].name) && is_listed(allowed, tag->name))
            return &forms[i];
    reader_fail(xml, tag->place, "the element %s cannot stand here",
                text_quoted(xml->job, tag->name));
}

static void translate(struct translation *translation, const struct tag *tag, const char *allowed)
{
    struct reader *xml = &translation->xml;
    const struct form *form = form_of(xml, tag, allowed);
    uint32_t count = 0;
    bool separated = false;
    reader_enter(xml);
    put_start(translation, tag, form);
    while (has_child(xml, tag, false)) {
        struct tag child = read_start_tag(xml);
        if (child.is_foreign || text_is(child.name, "comment")) {
            struct place content = reader_place(xml);
            skip_content(xml, &child);
            reader_ignore(xml, content);
            continue;
        }
        bool is_separator = text_is(child.name, "sep");
        bool fits = is_separator ? count > 0 && !separated : count < form->most;
        put(translation, count > 0 ? form->separator : "");
        translate(translation, &child, fits ? form->children : "");
        separated |= is_separator;
        count += !is_separator;
    }
    if (count < form->fewest)
        reader_fail(xml, tag->place, "<%s> cannot be empty", form->name);
    put(translation, separated ? "" : form->closer);
    reader_leave(xml);
}

uint32_t ixml_from_xml(struct reader xml)
{
    struct grammar *grammar = xml.grammar;
    skip_to_tag(&xml, false);
    if (reader_sees(&xml, "<!DOCTYPE"))
        reader_fail(&xml, reader_place(&xml), "a document type declaration is not supported");
    struct tag root = read_start_tag(&xml);
    struct translation translation = {.xml = xml};
    translate(&translation, &root, " ixml ");
    skip_to_tag(&translation.xml, false);
    if (reader_peek(&translation.xml) != READER_END)
        reader_fail_expected(&translation.xml, "the end of the document");
    VECTOR_PUSH(xml.job, &translation.text, '\0');
    VECTOR_PUSH(xml.job, &grammar->sources,
                (vatparse_source){grammar->sources.items[xml.source].name,
                                  text_of(translation.text.items)});
    return grammar->sources.count - 1;
}
