"""Open-PSA files, written briefly."""

TIME = "<system-mission-time/>"
XI = 'xmlns:xi="http://www.w3.org/2001/XInclude"'


def tag(name, /, *content, **attributes):
    inner = "".join(c if isinstance(c, str) else f'<float value="{c}"/>' for c in content)
    spelt = "".join(f' {key}="{value}"' for key, value in attributes.items())
    return f"<{name}{spelt}>{inner}</{name}>"


def define(kind, name, *content, more=""):
    return f'<define-{kind} name="{name}" {more}>{tag("x", *content)[3:-4]}</define-{kind}>\n'


def events(names):
    return "".join(f'<event name="{name}"/>' for name in names)


def tree(*definitions):
    return f"<opsa-mef {XI}>\n{define('fault-tree', 'T', *definitions)}</opsa-mef>"


def one_event(expression, *more):
    return tree(define("gate", "top", events("a")), define("basic-event", "a", expression), *more)


def save_in(folder, text, name="model.xml"):
    (folder / name).write_text(text, "utf-8")
    return folder / name
