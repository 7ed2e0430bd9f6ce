/*
 * Carries out %import, %override, %extend and %declare. An imported file's names get its module
 * as a prefix, "module__name", except those that the import lists.
 */
#include "engines/notations/lark/modules.h"

enum {
    MAX_IMPORT_DEPTH = 16,
    MAX_IMPORTS = 256,
};

/* One import of one file. The main file has no scope. */
struct scope {
    const struct scope *outer;
    uint32_t depth;
    const struct statement *import; /* the first that names the module */
    struct table name_ids;
    VECTOR(const struct statement *) names; /* the last import of each */
};

static vatparse_text replace_dots(struct job *job, vatparse_text module, const char *separator)
{
    text_buffer text = {0};
    for (size_t i = 0; i < module.length; i++)
        buffer_add(job, &text,
                   module.bytes[i] == '.' ? text_of(separator)
                                          : (vatparse_text){module.bytes + i, 1});
    return buffer_text(&text);
}

static vatparse_text qualify(struct job *job, const struct scope *scope, vatparse_text name)
{
    for (; scope; scope = scope->outer) {
        uint32_t id = table_find(&scope->name_ids, name);
        job_tick(job, 8 + name.length + scope->import->module.length);
        if (id != TABLE_ABSENT) {
            name = scope->names.items[id]->alias;
            continue;
        }
        int hidden = name.bytes[0] == '_';
        vatparse_text prefix = replace_dots(job, scope->import->module, "__");
        name = text_of(job_format(job, "%.*s" TEXT_FORMAT "__" TEXT_FORMAT, hidden, "_",
                                  TEXT_ARGUMENTS(prefix), (int)name.length - hidden,
                                  name.bytes + hidden));
    }
    return name;
}

static void qualify_phrase(struct job *job, const struct scope *scope, struct phrase *phrase)
{
    if (phrase->type == PHRASE_NAME || phrase->type == PHRASE_ALIAS)
        phrase->text = qualify(job, scope, phrase->text);
    for (uint32_t i = 0; i < phrase->children.count; i++)
        qualify_phrase(job, scope, phrase->children.items[i]);
}

static struct definition *find(const struct modules *modules, vatparse_text name)
{
    uint32_t id = table_find(&modules->ids, name);
    return id == TABLE_ABSENT ? NULL : modules->definitions.items[id];
}

const struct definition *lark_find(const struct modules *modules, vatparse_text name)
{
    return find(modules, name);
}

static uint32_t find_module(struct grammar *grammar, const struct statement *import)
{
    struct draft *draft = grammar->draft;
    struct job *job = draft->job;
    vatparse_text path = replace_dots(job, import->module, "/");
    vatparse_text file = text_of(job_format(job, TEXT_FORMAT ".lark", TEXT_ARGUMENTS(path)));
    vatparse_text library = lark_library(import->module);
    uint32_t source = SOURCE_NONE;
    if (draft->import && (import->relative || !library.bytes))
        source = draft->import(draft, import->place.source, file);
    if (source != SOURCE_NONE)
        return source;
    if (!library.bytes) {
        if (text_is(import->module, "lark"))
            job->failure.hint =
                "this module is not built in: give Lark's lark.lark with the grammar";
        job_fail(job, VATPARSE_GRAMMAR, import->place, "the imported file %s was not found",
                 text_quoted(job, file));
    }
    vatparse_text name = text_of(job_format(job, "<" TEXT_FORMAT ">", TEXT_ARGUMENTS(file)));
    VECTOR_PUSH(job, &grammar->sources, (vatparse_source){name, library});
    return grammar->sources.count - 1;
}

static _Noreturn void fail_import(struct grammar *grammar, const struct statement *import)
{
    struct job *job = grammar->draft->job;
    statement_vector offered = lark_read_statements(grammar, find_module(grammar, import));
    struct suggestion suggestion = {.wanted = import->name};
    for (uint32_t i = 0; i < offered.count; i++) {
        job_tick(job, 1 + import->name.length);
        if (offered.items[i].type == STATEMENT_DEFINE)
            suggestion_offer(&suggestion, offered.items[i].name);
    }
    bool built_in = !import->relative && lark_library(import->module).bytes;
    if (built_in && text_is(import->module, "python"))
        job->failure.hint = "only Python's tokens are built in: for its other rules, give Lark's "
                            "python.lark with the grammar and import from .python";
    job_fail(job, VATPARSE_GRAMMAR, import->place, "the %smodule %s has no %s%s",
             built_in ? "built-in " : "", text_quoted(job, import->module),
             text_quoted(job, import->name), suggestion_phrase(job, &suggestion));
}

const struct definition *lark_resolve(const struct modules *modules, const struct phrase *name)
{
    const struct definition *definition = find(modules, name->text);
    if (definition)
        return definition;
    struct job *job = modules->grammar->draft->job;
    for (uint32_t i = 0; i < modules->broken_imports.count; i++) {
        const struct statement *import = modules->broken_imports.items[i];
        if (text_equal(import->alias, name->text))
            fail_import(modules->grammar, import);
    }
    struct suggestion suggestion = {.wanted = name->text};
    for (uint32_t i = 0; i < modules->definitions.count; i++) {
        job_tick(job, 1 + name->text.length);
        suggestion_offer(&suggestion, modules->definitions.items[i]->statement.name);
    }
    job_fail(job, VATPARSE_GRAMMAR, name->place, "%s is used but not defined%s",
             text_quoted(job, name->text), suggestion_phrase(job, &suggestion));
}

static void extend(struct job *job, struct definition *definition,
                   const struct statement *extension)
{
    const struct statement *base = &definition->statement;
    bool alike = base->body && base->parameters.count == extension->parameters.count;
    for (uint32_t i = 0; alike && i < base->parameters.count; i++)
        alike = text_equal(base->parameters.items[i], extension->parameters.items[i]);
    if (!alike)
        job_fail(job, VATPARSE_GRAMMAR, extension->place,
                 "%s cannot be extended: it is only declared, or has other parameters",
                 text_quoted(job, base->name));
    VECTOR_PUSH(job, &definition->extensions, extension->body);
}

static void add_alternatives(struct job *job, struct phrase *choice, const struct phrase *more)
{
    for (uint32_t i = 0; i < more->children.count; i++)
        VECTOR_PUSH(job, &choice->children, more->children.items[i]);
}

/* The latest alternatives come first, as in Lark. */
static void join_extensions(struct job *job, struct definition *definition)
{
    if (definition->extensions.count == 0)
        return;
    struct phrase *body = VECTOR_POP(&definition->extensions);
    while (definition->extensions.count)
        add_alternatives(job, body, VECTOR_POP(&definition->extensions));
    add_alternatives(job, body, definition->statement.body);
    definition->statement.body = body;
}

static void define(struct modules *modules, const struct scope *scope, struct statement statement)
{
    struct job *job = modules->grammar->draft->job;
    statement.name = qualify(job, scope, statement.name);
    for (uint32_t i = 0; i < statement.parameters.count; i++)
        statement.parameters.items[i] = qualify(job, scope, statement.parameters.items[i]);
    if (statement.body)
        qualify_phrase(job, scope, statement.body);

    struct definition *definition = find(modules, statement.name);
    bool changes = statement.type == STATEMENT_OVERRIDE || statement.type == STATEMENT_EXTEND;
    /* A module imported by two paths gives two copies of what neither import names. */
    if (definition && !changes && scope && !definition->visible)
        return;
    if (changes != (definition != NULL))
        job_fail(job, VATPARSE_GRAMMAR, statement.place,
                 changes ? "%s cannot be changed, since it is not defined before this"
                         : "%s is defined twice; to replace it, write %%override",
                 text_quoted(job, statement.name));
    if (statement.type == STATEMENT_EXTEND) {
        extend(job, definition, &statement);
        return;
    }
    if (!definition) {
        definition = JOB_NEW(job, struct definition);
        definition->id = modules->definitions.count;
        table_intern(job, &modules->ids, statement.name, definition->id);
        VECTOR_PUSH(job, &modules->definitions, definition);
    }
    definition->statement = statement;
    definition->extensions.count = 0;
    definition->visible |= !scope;
    definition->imported = scope != NULL;
    definition->from_library =
        scope && lark_library(scope->import->module).bytes ==
                     modules->grammar->sources.items[statement.place.source].text.bytes;
}

static void load(struct modules *modules, uint32_t source, const struct scope *scope);

static void load_module(struct modules *modules, const struct scope *scope)
{
    struct job *job = modules->grammar->draft->job;
    if (scope->depth > MAX_IMPORT_DEPTH)
        job_fail_limit(job, "import_depth", MAX_IMPORT_DEPTH, scope->import->place,
                       "imports are nested too deeply, or form a cycle");
    if (++modules->files_loaded > MAX_IMPORTS)
        job_fail_limit(job, "imports", MAX_IMPORTS, scope->import->place,
                       "the grammar imports too many files");
    load(modules, find_module(modules->grammar, scope->import), scope);
    for (uint32_t i = 0; !scope->outer && i < scope->names.count; i++) {
        struct definition *definition = find(modules, scope->names.items[i]->alias);
        if (definition)
            definition->visible = true;
        else
            VECTOR_PUSH(job, &modules->broken_imports, scope->names.items[i]);
    }
}

/* All imports of one module are one import, and come before the file's own definitions. */
static void load_imports(struct modules *modules, statement_vector statements,
                         const struct scope *outer)
{
    struct job *job = modules->grammar->draft->job;
    VECTOR(struct scope) scopes = {0};
    struct table scope_ids = {0};
    for (uint32_t i = 0; i < statements.count; i++) {
        const struct statement *import = &statements.items[i];
        if (import->type != STATEMENT_IMPORT)
            continue;
        uint32_t id = table_intern(job, &scope_ids, import->module, scopes.count);
        if (id >= scopes.count)
            VECTOR_PUSH(job, &scopes,
                        (struct scope){outer, outer ? outer->depth + 1 : 1, .import = import});
        struct scope *scope = &scopes.items[id];
        uint32_t name = table_intern(job, &scope->name_ids, import->name, scope->names.count);
        if (name >= scope->names.count)
            VECTOR_PUSH(job, &scope->names, import);
        scope->names.items[name] = import;
    }
    for (uint32_t i = 0; i < scopes.count; i++)
        load_module(modules, &scopes.items[i]);
}

static void load(struct modules *modules, uint32_t source, const struct scope *scope)
{
    statement_vector statements = lark_read_statements(modules->grammar, source);
    load_imports(modules, statements, scope);
    for (uint32_t i = 0; i < statements.count; i++) {
        const struct statement *statement = &statements.items[i];
        if (statement->type == STATEMENT_IGNORE && !scope)
            VECTOR_PUSH(modules->grammar->draft->job, &modules->ignored, statement->body);
        else if (statement->type != STATEMENT_IGNORE && statement->type != STATEMENT_IMPORT)
            define(modules, scope, *statement);
    }
}

/* What follows the last `separator`, less any extension. */
static vatparse_text last_part(vatparse_text path, char separator)
{
    size_t start = path.length;
    while (start > 0 && path.bytes[start - 1] != separator)
        start--;
    size_t end = start;
    while (end < path.length && path.bytes[end] != '.')
        end++;
    return (vatparse_text){path.bytes ? path.bytes + start : "", end - start};
}

/* Of the files given, the first that no other imports. */
static uint32_t find_main(struct grammar *grammar)
{
    uint32_t count = grammar->sources.count;
    struct table imported = {0};
    for (uint32_t source = 0; count > 1 && source < count; source++) {
        statement_vector statements = lark_read_statements(grammar, source);
        for (uint32_t i = 0; i < statements.count; i++)
            if (statements.items[i].type == STATEMENT_IMPORT)
                table_intern(grammar->draft->job, &imported,
                             last_part(statements.items[i].module, '.'), source);
    }
    for (uint32_t source = 0; source < count; source++)
        if (table_find(&imported, last_part(grammar->sources.items[source].name, '/')) ==
            TABLE_ABSENT)
            return source;
    return 0;
}

void lark_load(struct modules *modules)
{
    load(modules, find_main(modules->grammar), NULL);
    for (uint32_t i = 0; i < modules->definitions.count; i++)
        join_extensions(modules->grammar->draft->job, modules->definitions.items[i]);
}
