"""What an earlier result left in a folder, which goes when another takes its place."""

import base64
from collections.abc import Collection
from contextlib import suppress
from pathlib import Path

from tuner.case.stored import file_list, listed_files
from tuner.results.record import Record
from windtuner_sim.common.errors import InputError, warn
from windtuner_sim.common.inputs import Digests, absolute, file_digest, is_input
from windtuner_sim.common.output import write_text


class EarlierFiles:
    """Only what windtuner wrote is removed, and only if it is unchanged and is no input."""

    def __init__(self, folder: Path, kind: str, replaced: Collection[Path]) -> None:
        """A result of this `kind` is about to be written, with the files `replaced`."""
        self._folder, self._stale = folder.resolve(), list[Path]()
        self.inputs: Digests = {}  # those that stay because the command reads them, by relative path
        others = {absolute(path) for path in replaced}
        for name, digest in _written(self._folder, kind).items():
            path, now = Path(name), file_digest(name)
            if not (now and path.is_relative_to(self._folder)):
                continue
            if digest in ("", now) and not is_input(path):
                self._stale.append(path)
            elif name not in others:
                why = "is an input" if is_input(path) else "has been edited"
                warn(f"{path} belongs to the result that was replaced. It stays there, since it {why}.")
                if digest in ("", now):
                    self.inputs[path.relative_to(self._folder).as_posix()] = now

    def remove(self, but: Collection[Path] = ()) -> None:
        """Remove the files, and the folders that are then empty."""
        spared = {absolute(path) for path in but}
        while self._stale:
            if str(path := self._stale.pop()) not in spared:
                path.unlink(missing_ok=True)
                with suppress(OSError):
                    for folder in path.relative_to(self._folder).parents[:-1]:
                        (self._folder / folder).rmdir()


def sign_report(report: Path, files: Collection[Path]) -> None:
    """List a site study's files in a comment at the end of its report, since it has no result file."""
    listed = file_list({path.name: file_digest(str(path)) or "" for path in files})
    write_text(report, f"{report.read_text(encoding='utf-8')}\n<!-- Written with this report:\n{listed}-->\n")


def _written(folder: Path, kind: str) -> Digests:
    """Return the files of the result or the site study in a folder. An unknown digest is empty."""
    report, stored = folder / "report.html", folder / "result.h5"
    page = report.read_bytes() if report.is_file() else b""
    files = listed_files(page.rpartition(b"</html>")[2].decode(errors="replace"), folder)
    files |= {str(report): ""} if files or stored.is_file() else {}
    plots = (path for path in (folder / "figures").glob("*.png") if path.is_file())
    files |= {
        str(path): "" for path in plots if (image := path.read_bytes()) and base64.b64encode(image) in page
    }
    if not stored.is_file():
        return files
    try:
        earlier: Record = Record.read(stored)
    except InputError:
        if kind != "tune" and (folder / "tuned.yaml").exists():
            warn(f"{stored} could not be read, so its tuned.yaml and any other files stay in {folder}.")
        return files
    if earlier.kind == "verify" != kind and (folder / "runs").exists():  # they may have taken days
        warn(f"{folder} keeps OpenFAST's runs of the verification that was replaced. Remove them yourself.")
    outputs = {absolute(folder / name): digest for name, digest in earlier.outputs.items()}
    return files | outputs | {str(stored): ""}
