"""A script: write each project of a file as XML into a folder, with a list of them or of what went wrong.

It runs in a process of its own, since Java can start only once in a process and prints as it pleases.
"""

import json
import sys
from pathlib import Path


def convert(file: str, folder: Path) -> dict[str, object]:
    import jpype
    import mpxj  # noqa: F401  It puts its jars on the class path.

    try:
        jpype.startJVM("-Djava.awt.headless=true", convertStrings=True)
        reader = jpype.JClass("org.mpxj.reader.UniversalProjectReader")
    except Exception as error:
        return {"no_java": str(error)}
    writer, formats = (
        jpype.JClass(f"org.mpxj.writer.{name}") for name in ("UniversalProjectWriter", "FileFormat")
    )
    names = []
    try:
        projects = list(reader().readAll(file))
        filled = [each for each in projects if any(not task.getSummary() for task in each.getTasks())]
        for number, project in enumerate(filled or projects):
            about = project.getProjectProperties()
            is_p6 = about.getFileApplication() == "Primavera"
            writer(formats.PMXML if is_p6 else formats.MSPDI).write(project, str(folder / f"{number}.xml"))
            own = (about.getProjectID(), about.getName(), about.getProjectTitle(), f"project {number + 1}")
            names.append([name for name in own if name])
    except jpype.JException as error:
        return {"failed": error.getMessage() or type(error).__name__}
    return {"projects": names}


if __name__ == "__main__":
    Path(sys.argv[2], "result.json").write_text(json.dumps(convert(sys.argv[1], Path(sys.argv[2]))))
