"""Choosing the reader for a project file."""

from dataclasses import replace

from tplogic.errors import Error, InputError
from tplogic.formats.options import Options
from tplogic.model.model import Source


def read_xer(text: str, options: Options) -> Source:
    from tplogic.formats.primavera import project, xer

    return project.read_project(xer.read_xer(text), options)


def read_xml(text: str, data: bytes, options: Options) -> Source:
    from tplogic.formats import ganttproject
    from tplogic.formats.elements import parse
    from tplogic.formats.msproject import project as msproject

    root = parse(text)
    if root.tag == "Project" or (root.tag == "project" and ganttproject.is_ganttproject(root)):
        read = msproject.read_project if root.tag == "Project" else ganttproject.read_project
        source = read(root, options)
        unused = ("The option project does not apply to this kind of file.",) if options.project else ()
        return source._replace(notices=unused + source.notices)
    if root.tag in ("APIBusinessObjects", "BusinessObjects"):
        from tplogic.formats.primavera import p6xml, project

        return project.read_project(p6xml.read_p6_xml(root), options)
    if root.tag == "project":  # Planner and Phoenix
        return read_by_mpxj(data, ".xml", options)
    message = f"this XML is a <{root.tag}>, not MS Project's <Project> or Primavera's <APIBusinessObjects>"
    raise InputError(f"{message}; export the project as XML", line=root.line)


def read_by_mpxj(data: bytes, suffix: str, options: Options) -> Source:
    from tplogic.formats.mpxj.bridge import converted

    text = converted(data, suffix, options)
    try:
        source = read_xml(text, b"", replace(options, project=None))
    except Error as error:  # Its lines are those of XML that the user never sees.
        raise type(error)(error.message) from None
    return source._replace(notices=("The file was converted by MPXJ.", *source.notices), line=lambda _: None)
