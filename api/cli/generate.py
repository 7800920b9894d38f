"""Derive the density matrix from a formulas file, and write the numba modules."""

import argparse
from pathlib import Path

from heisenrho import generated
from heisenrho._requests.limits import MOST_SITES
from heisenrho.cli.states import add_state_arguments, chosen_state, set_values
from heisenrho.runtime.circuit.freshness import MANIFEST, QUICK_SITES
from heisenrho.runtime.families import FAMILIES
from heisenrho.runtime.support.files import Files, stale_files
from heisenrho.runtime.support.progress import Report, reporter

STALE = 1
PACKAGE = Path(generated.__file__).parent
_OUR_PARAMETERS = "the package's own ω cannot have parameters; put it into a file of your own, and pass --formulas"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--sites",
        type=int,
        nargs="+",
        action="extend",
        metavar="N",
        help=f"up to {MOST_SITES} (default: 1 to {QUICK_SITES})",
    )
    parser.add_argument(
        "--formulas", type=Path, metavar="FILE", help="your own, which redefines some of ours; it is run"
    )
    parser.add_argument("--spec", type=Path, metavar="FILE", help="write one module, for the observables in this TOML")
    parser.add_argument(
        "--out",
        type=Path,
        metavar="DIR",
        help="default: the package's own generated/, the spec's folder, or the name of --formulas without .py. "
        "Without --formulas, a folder that was made from a formulas file is renewed from the same formulas",
    )
    parser.add_argument("--check", action="store_true", help="write nothing; exit with 1 if a file is stale")
    parser.add_argument(
        "--method",
        choices=("circuit", "relations"),
        default="circuit",
        help="relations: solve the paper's ansatz, up to 5 sites, and check it against the circuit",
    )
    parser.add_argument("--no-verify", action="store_true", help="allow the ω of any state; the rest is still checked")
    add_state_arguments(parser)


def _sizes(options: argparse.Namespace) -> list[int]:
    from heisenrho._modules.generating import checked_sizes
    from heisenrho.generator.checks.relations import density

    return checked_sizes(
        options.sites, "--sites", density.MOST_SOLVED_SITES if options.method == "relations" else MOST_SITES
    )


def _checks(options: argparse.Namespace) -> dict[str, bool]:
    return {"verify": not options.no_verify, "by_relations": options.method == "relations"}


def _package_files(options: argparse.Namespace, report: Report) -> Files:
    from heisenrho._modules.generating import family_files, limit_files, manifest_text, rendered
    from heisenrho.generator import pipeline
    from heisenrho.generator.derive.omega import closed_form
    from heisenrho.generator.formula_files import imported_formulas
    from heisenrho.runtime.states.matsubara import rules

    sizes, formulas = _sizes(options), imported_formulas()
    with formulas.source.blamed():
        if closed_form(formulas.model).parameters:
            raise formulas.source.error_in("omega", _OUR_PARAMETERS)
    files = rendered(pipeline.drafts(formulas, sizes, report=report, **_checks(options)), PACKAGE)
    for name, family in FAMILIES.items():
        if name != formulas.model.family:
            files |= family_files(family, sizes, PACKAGE, report)
    files |= limit_files(sizes, PACKAGE, report) | {rules.TABLE_FILE: rules.table_text()}
    return files | {MANIFEST: manifest_text("../generator/formulas.py", snapshot=None)}


def _module_files(options: argparse.Namespace, report: Report) -> tuple[Path, Files]:
    from heisenrho._modules.generating import folder_files

    folder = options.out or (options.formulas.with_suffix("") if options.formulas else PACKAGE)
    if not options.formulas and folder.resolve() == PACKAGE.resolve():
        return folder, _package_files(options, report)
    return folder, folder_files(options.formulas, folder, _sizes(options), report=report, **_checks(options))


def _spec_source(options: argparse.Namespace, report: Report) -> str:
    """For our formulas, for a user's file, or for the folder that was generated from one."""
    from heisenrho._modules import specs
    from heisenrho._modules.generating import users_formulas
    from heisenrho.generator import pipeline
    from heisenrho.generator.derive.omega import closed_form
    from heisenrho.runtime.states.expression.parameters import parameter_values
    from heisenrho.states.infinite import DEFAULT, as_rows

    spec, verify = specs.read_spec(options.spec), not options.no_verify
    if not options.formulas:
        return specs.source_for_state(spec, as_rows(chosen_state(options)), verify, report)
    formulas = users_formulas(options.formulas)
    with formulas.source.blamed():
        parameters = closed_form(formulas.model).assumptions()
    values = dict(zip(parameters, parameter_values(parameters, set_values(options.set))))
    return specs.module_source(
        spec, DEFAULT, lambda n: pipeline.drafts(formulas, [n], verify=verify, report=report)[0], values
    )


def _spec_files(options: argparse.Namespace, report: Report) -> tuple[Path, Files]:
    from heisenrho._modules import specs
    from heisenrho._modules.own_files import SPEC_MARK, check_replaceable

    if options.sites or options.method != "circuit":
        raise ValueError("--spec takes the number of sites from its file, and goes with neither --sites nor --method")
    folder, name = options.out or options.spec.parent, f"{options.spec.stem}.py"
    specs.check_name(options.spec.stem, "the spec's file name, which becomes the module's,")
    check_replaceable(folder, [name], SPEC_MARK)
    return folder, {name: _spec_source(options, report)}


def run(options: argparse.Namespace) -> int:
    from heisenrho._modules.generating import write_folder

    if ((options.modules or options.set) and not options.spec) or (options.modules and options.formulas):
        raise ValueError("here --modules and --set choose the state for a --spec, and --modules replaces --formulas")
    for name, modules in (("delta", "xxz2 to xxz6"), ("field", "field1 to field6")):
        if getattr(options, name) is not None and (options.formulas or not options.spec):
            raise ValueError(
                f"here --{name} goes with --spec, and not with --formulas; {modules} take {name} in each call"
            )
    for name in ("ring", "temperature", "magnetisation", "down", "twist", "theta"):
        if getattr(options, name) is not None and (options.formulas or not options.spec):
            raise ValueError(f"here --{name} chooses the state for a --spec, and does not go with --formulas")
    folder, files = (_spec_files if options.spec else _module_files)(options, reporter())
    stale = ", ".join(stale_files(files, folder))
    if not stale:
        print(f"{folder} is current")
    elif options.check:
        print(f"stale in {folder}: {stale}; run `heisenrho generate` in the same way, without --check")
        return STALE
    else:
        write_folder(files, folder)
        print(f"wrote {stale} to {folder}")
    return 0
