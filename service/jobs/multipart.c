/*
 * Splitting a multipart form (RFC 7578) where it lies. libmicrohttpd's own reader refuses what
 * common clients send: a name with no quotes, a parameter after the boundary, or a preamble.
 */
#include "service/jobs/multipart.h"

#include <stdio.h>

enum {
    MOST_PARTS = REQUEST_MOST_FILES + 2 * REQUEST_MOST_OPTIONS,
    LONGEST_HEADERS = 32 << 10,
};

struct form {
    vatparse_text rest;
    char delimiter[sizeof "\n--" + LONGEST_BOUNDARY];
    bool has_returns; /* its own lines end in CRLF, as they should, and not in LF */
    bool has_ended;
};

static vatparse_text after(vatparse_text text, size_t count)
{
    return (vatparse_text){text.bytes + count, text.length - count};
}

/* Clients disagree on escapes, so quotes end at the first that is the last of a parameter. */
static vatparse_text cut_parameter_value(vatparse_text *rest)
{
    *rest = text_trim(*rest);
    if (!rest->length || rest->bytes[0] != '"')
        return text_trim(text_cut(rest, ';'));
    for (size_t i = 1; i < rest->length; i++) {
        if (rest->bytes[i] != '"')
            continue;
        size_t next = i + 1;
        while (next < rest->length && rest->bytes[next] == ' ')
            next++;
        if (next == rest->length || rest->bytes[next] == ';') {
            vatparse_text value = {rest->bytes + 1, i - 1};
            *rest = after(*rest, next + (next < rest->length));
            return value;
        }
    }
    rest->length = 0;
    return (vatparse_text){0};
}

vatparse_text header_parameter(vatparse_text value, const char *name)
{
    text_cut(&value, ';');
    while (value.length) {
        vatparse_text found = text_trim(text_cut(&value, '='));
        vatparse_text setting = cut_parameter_value(&value);
        if (text_is_caseless(found, name))
            return setting;
    }
    return (vatparse_text){0};
}

/* Moves past the rest of a delimiter's line, unless `line` only begins like one. */
static bool finish_delimiter(struct form *form, vatparse_text line)
{
    bool is_last = line.length >= 2 && memcmp(line.bytes, "--", 2) == 0;
    size_t at = is_last ? 2 : 0;
    while (at < line.length && line.bytes[at] && strchr(" \t\r", line.bytes[at]))
        at++;
    if (at < line.length && line.bytes[at] != '\n')
        return false;
    form->has_ended = is_last;
    form->rest = after(line, at + (at < line.length));
    return true;
}

/* Takes what comes before the next delimiter, and moves past that. No bytes if there is none. */
static vatparse_text cut_part(struct form *form)
{
    vatparse_text part = form->rest;
    size_t length = strlen(form->delimiter);
    for (vatparse_text unseen = part;;) {
        const char *found = memmem(unseen.bytes, unseen.length, form->delimiter, length);
        if (!found)
            return (vatparse_text){0};
        unseen = after(unseen, (size_t)(found - unseen.bytes) + length);
        if (finish_delimiter(form, unseen)) {
            part.length = (size_t)(found - part.bytes);
            part.length -= form->has_returns && part.length && found[-1] == '\r';
            return part;
        }
    }
}

/* The first delimiter needs no line break before it. */
static bool open_form(struct form *form)
{
    vatparse_text opener = text_of(form->delimiter + 1), body = form->rest;
    bool is_first =
        body.length >= opener.length && memcmp(body.bytes, opener.bytes, opener.length) == 0;
    if (!(is_first && finish_delimiter(form, after(body, opener.length))) &&
        !(body.length && cut_part(form).bytes))
        return false;
    form->has_returns = form->rest.bytes[-2] == '\r';
    return true;
}

static bool read_part(vatparse_text part, struct request *request)
{
    vatparse_text name = {0}, file = {0};
    const char *start = part.bytes;
    for (vatparse_text line; (line = text_cut(&part, '\n')).length > strlen("\r");) {
        if (part.bytes - start > LONGEST_HEADERS)
            return request_refuse(request, "a part of the form has too many bytes of headers");
        vatparse_text header = text_cut(&line, ':');
        line = text_trim(line);
        if (text_is_caseless(header, "Content-Disposition")) {
            name = header_parameter(line, "name");
            file = header_parameter(line, "filename");
        } else if (text_is_caseless(header, "Content-Transfer-Encoding") &&
                   (text_is_caseless(line, "base64") ||
                    text_is_caseless(line, "quoted-printable"))) {
            return request_refuse(request, "send the form's parts as they are, not in %.*s",
                                  TEXT_EXCERPT(line));
        }
    }
    if (!name.length)
        return request_refuse(request, "a part of the form has no name");
    return text_is(name, "grammar") ? request_add_source(request, (vatparse_source){file, part})
                                    : request_set(request, name, part);
}

void read_multipart_request(vatparse_text body, const char *boundary, struct request *request)
{
    struct form form = {.rest = body};
    snprintf(form.delimiter, sizeof form.delimiter, "\n--%s", boundary);
    if (!open_form(&form))
        request_refuse(request, "the multipart body does not have its content type's boundary");
    for (size_t count = 0; !form.has_ended && !request->problem[0]; count++) {
        vatparse_text part = cut_part(&form);
        if (!part.bytes)
            request_refuse(request, "the multipart body is cut short");
        else if (count == MOST_PARTS)
            request_refuse(request, "a form may have at most %d parts", MOST_PARTS);
        else
            read_part(part, request);
    }
}
