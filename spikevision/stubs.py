"""Write out what the declarations imply, for editors and type checkers: `python -m spikevision.stubs`.

They cannot run code, so every function, keyword and result class is spelt out in a stub. A test sees that the
stubs are current.
"""

import ast
import inspect
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from textwrap import dedent, indent
from typing import Any

from bridge.core.parameters import Spec
from lava_procs.engine.process import CircuitProcess
from lava_procs.events.process import EventFilter
from lava_procs.regions.process import RegionSheet
from spikevision.api import function_help
from spikevision.catalogue import NETWORKS, AnyDeclaration, look_up
from spikevision.exports import LOADERS, SHARED_NAMES
from spikevision.settings import EVENT_SPECS

ROOT = Path(__file__).parent.parent
NOTICE = "# Written from the networks' declarations by `make stubs`. Do not edit.\n"
IMPORTS = """
from collections.abc import Mapping, Sequence
from os import PathLike
from typing import Literal, TypedDict, TypeVar, overload
from typing_extensions import Unpack
from bridge.core.activity import ImageLike, OneImage, Shape
from bridge.core.parameters import Value
from bridge.core.result import R
"""
READING_KEYWORDS = {"value_range": "tuple[float, float] | None", "bands": "int | Sequence[int] | None"}
RUN_KEYWORDS = {"backend": "str", "preset": "str | None", "record": "bool"}
# These take a network's name, then its keywords.
TAKE_A_NETWORK = ("crosscheck", "build_circuit", "fit", "export")


def _annotation(name: str, spec: Spec) -> str:
    if spec.choices:
        return f"Literal{list(spec.choices)}"
    if spec.automatic:
        return "float | Literal['auto'] | None"
    return "int | None" if name == "seed" else spec.kind.__name__


def _parameter_keywords(declaration: AnyDeclaration) -> dict[str, str]:
    return {name: _annotation(name, spec) for name, spec in declaration.parameters.specs().items()}


def _listed(keywords: dict[str, str]) -> str:
    return ", ".join(f"{name}: {annotation} = ..." for name, annotation in keywords.items())


def _typed_dict(name: str, keywords: dict[str, str]) -> str:
    members = "".join(f"    {keyword}: {annotation}\n" for keyword, annotation in keywords.items())
    return f"class {name}(TypedDict, total=False):\n{members}"


def _docstring(text: str | None) -> str:
    return indent(f'"""{text}\n"""\n', "    ")


def _imported(thing: Any) -> str:
    name = thing.__name__
    return f"from {thing.__module__} import {name} as {name}"


def _keywords_class(declaration: AnyDeclaration | None) -> str:
    return f"_{declaration.name.title() if declaration else 'Shared'}Keywords"


def _overloads(function: Any) -> Iterator[str]:
    """The function's own signature, once for each network's name, and once for a name that is not known in advance."""
    for declaration in (*NETWORKS.values(), None):
        definition = ast.parse(dedent(inspect.getsource(function))).body[0]
        assert isinstance(definition, ast.FunctionDef) and definition.args.kwarg
        definition.decorator_list.clear()
        arguments = definition.args
        if declaration:
            arguments.posonlyargs[0].annotation = ast.Name(f"Literal[{declaration.name!r}]")
        if "preset" not in [argument.arg for argument in arguments.kwonlyargs]:
            arguments.kwonlyargs.append(ast.arg("preset", ast.Name(RUN_KEYWORDS["preset"])))
            arguments.kw_defaults.append(ast.Constant(None))
        definition.args.kwarg.annotation = ast.Name(f"Unpack[{_keywords_class(declaration)}]")
        definition.body = definition.body[:1] if declaration is None else [ast.Expr(ast.Constant(...))]
        yield f"@overload\n{ast.unparse(definition)}"


def _network_class() -> Iterator[str]:
    yield f"class Network(_Network[R]):\n{_docstring(inspect.getdoc(LOADERS['Network']()))}"
    for declaration in (*NETWORKS.values(), None):
        result, name = (declaration.result_name, f"Literal[{declaration.name!r}]") if declaration else ("Result", "str")
        own = declaration.parameters.specs() if declaration else {}
        for_events = {name: _annotation(name, spec) for name, spec in EVENT_SPECS.items() if name not in own}
        keywords = f"{_listed(RUN_KEYWORDS | for_events)}, **parameters: Unpack[{_keywords_class(declaration)}]"
        yield f"    @overload\n    def __init__(self: Network[{result}], name: {name}, /, *, {keywords}) -> None: ..."


def _recognize() -> Iterator[str]:
    """A path may be a folder or a memory, so its match is known to be a memory's only by the keywords of `shape`."""
    for network, gallery, match in (
        ("signature", "str | PathLike[str]", "Match"),
        ("shape", "Memory | str | PathLike[str]", "MemoryMatch"),
    ):
        options = f"**options: Unpack[{_keywords_class(look_up(network))}]"
        rest = f"gallery: {gallery}, *, similarity: str = ..., {_listed(RUN_KEYWORDS)}, {options}"
        # A list is also an array, so the list's form must come first.
        for images, result in (("list[_Image] | tuple[_Image, ...]", f"list[{match}]"), ("OneImage", match)):
            yield f"@overload\ndef recognize(images: {images}, {rest}) -> {result}:"
            yield _docstring(inspect.getdoc(LOADERS["recognize"]()))


def spikevision_stub() -> Iterator[str]:
    spelt_out = {"Network", "recognize", *TAKE_A_NETWORK}
    yield '# mypy: disable-error-code="overload-overlap"'  # a path suits both kinds of `recognize`
    yield IMPORTS
    yield from (
        _imported(LOADERS[name]()) for names in SHARED_NAMES.values() for name in names if name not in spelt_out
    )
    yield from (_imported(declaration.blueprint().result) for declaration in NETWORKS.values())
    yield "from spikevision.network import Network as _Network"
    yield "from bridge.core.match import MemoryMatch\nfrom spikevision.learning import Memory"
    yield '__version__: str\n_Image = TypeVar("_Image", bound=OneImage)'
    yield _typed_dict(_keywords_class(None), READING_KEYWORDS | {"seed": "int | None", "threshold": "float"})
    for declaration in NETWORKS.values():
        yield _typed_dict(_keywords_class(declaration), READING_KEYWORDS | _parameter_keywords(declaration))
    for declaration in NETWORKS.values():
        keywords = _listed(RUN_KEYWORDS | READING_KEYWORDS | _parameter_keywords(declaration))
        yield f"def {declaration.function_name}(image: ImageLike, *, {keywords}) -> {declaration.result_name}:"
        yield _docstring(function_help(declaration).rstrip())
    yield from _network_class()
    for name in TAKE_A_NETWORK:
        yield from _overloads(LOADERS[name]())
    yield from _recognize()


def _processes() -> list[tuple[AnyDeclaration, type]]:
    return [(declaration, process) for declaration in NETWORKS.values() if (process := declaration.kernel())]


def lava_procs_stub() -> Iterator[str]:
    shared = {"image": "ImageLike | None", "shape": "Shape | None", "lock_step": "bool", "preset": "str | None"}
    yield IMPORTS + "from lava_procs.process import NetworkProcess"
    yield _imported(CircuitProcess)
    yield _imported(EventFilter)
    yield _imported(RegionSheet)
    for declaration, process in _processes():
        keywords = _listed(shared | {"name": "str | None"} | _parameter_keywords(declaration))
        yield f"class {process.__name__}(NetworkProcess):\n{_docstring(inspect.getdoc(process))}"
        yield f"    def __init__(self, *, {keywords}) -> None: ..."


def lava_procs_exports() -> Iterator[str]:
    """lava_procs lies below the declarations, so it cannot read them itself."""
    yield '"""The public Processes, each with a function that loads it."""'
    processes = {declaration.name: process for declaration, process in _processes()}
    processes |= {"any_circuit": CircuitProcess, "event_filter": EventFilter, "region_sheet": RegionSheet}
    for name, process in processes.items():
        yield f"def _{name}() -> type:"
        yield f"    from {process.__module__} import {process.__name__}\n\n    return {process.__name__}"
    loaders = ", ".join(f"{process.__name__!r}: _{name}" for name, process in processes.items())
    yield f"LOADERS = {{{loaders}}}"


def _tidied(text: str, path: Path) -> str:
    """Without unused imports, and in the project's format."""
    for command in (["format"], ["check", "--fix-only", "--select", "F401,I"], ["format"]):
        ruff = [sys.executable, "-m", "ruff", *command, "--quiet", "--stdin-filename", str(path)]
        text = subprocess.run(ruff, input=text, capture_output=True, text=True, check=True, cwd=ROOT).stdout
    return text


def generated_files() -> dict[Path, str]:
    writers = {
        ROOT / "spikevision/__init__.pyi": spikevision_stub,
        ROOT / "lava_procs/__init__.pyi": lava_procs_stub,
        ROOT / "lava_procs/exports.py": lava_procs_exports,
    }
    return {path: _tidied(NOTICE + "\n".join(writer()) + "\n", path) for path, writer in writers.items()}


if __name__ == "__main__":
    for generated_path, generated_text in generated_files().items():
        generated_path.write_text(generated_text)
