"""Each browser tab's one state. It outlives a change of page, and a reload."""

import copy
import secrets
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from threading import Lock
from typing import TYPE_CHECKING, Any, NamedTuple
from weakref import WeakValueDictionary

import streamlit as st

from pages.parts.shell.job_threads import Claim
from pages.parts.shell.markdown import plain
from thp_core.network.view import Subject, View
from thp_core.support.caches import remember
from thp_core.support.errors import DataError

if TYPE_CHECKING:
    from thp_core.analyses.replication.verdicts import ReplicationRecord
    from thp_core.data.dataset import DataRecord
    from thp_core.inference.settings import Settings
    from thp_core.modules.record import GivenName
    from thp_core.network.gene_search import Found
    from thp_core.network.network import Basis, NetworkRecord


TAB_PARAMETER = "tab"
KEPT_TABS = 4  # that outlive their session; an open tab's workspace is always found
DATA_CHOICE = "data."  # starts the names of the choices that make up the recipe
FILES, LABELS = f"{DATA_CHOICE}files", f"{DATA_CHOICE}labels"
EXAMPLE = f"{DATA_CHOICE}example"
PENALTY_CHOICE = f"{DATA_CHOICE}penalty"
FDR = "fdr"  # of genes, modules and outcomes; "alpha" is the links' alone
SIDE_BY_SIDE = "side_by_side"
QUESTION = "differences.question"  # the choice between these two
LEVEL, WIRING = "level", "wiring"
HIDDEN_FACTORS, REPLICATION_JOB = "hidden_factors", "replication"
LINKS = "links"  # the choice between these two
DIRECT, COEXPRESSION = "direct", "coexpression"
KEPT_FITS, KEPT_NETWORKS, KEPT_REPLICATIONS, KEPT_VIEWS = 4, 8, 40, 8

_recent: dict[str, "Workspace"] = {}
_alive: WeakValueDictionary[str, "Workspace"] = WeakValueDictionary()
_lock = Lock()


class FitKey(NamedTuple):
    fingerprint: str
    method: str
    penalty: float | str | None = None  # only a saved analysis can bring one of its own
    hidden_factors: int | str = 0


class NetworkKey(NamedTuple):
    """Names a network without keeping its fit alive, and names it again if it is fitted anew."""

    fit: FitKey
    settings: "Settings"

    @classmethod
    def of(cls, net: "NetworkRecord") -> "NetworkKey":
        if not net.has_fit:
            return cls(FitKey(net.data.fingerprint, COEXPRESSION), net.settings)
        fit = net.fit
        fit_key = FitKey(fit.data.fingerprint, fit.method, fit.penalty_argument, fit.hidden_factors)
        return cls(fit_key, net.settings)


@dataclass
class KeptFit:
    """A fit, or the correlations of co-expression, and the latest tests on it."""

    fit: "Basis"
    networks: dict["Settings", "NetworkRecord"] = field(default_factory=dict)

    def add(self, net: "NetworkRecord") -> "NetworkRecord":
        """Returns `net`. To make room, the oldest of the networks with fewest checks goes."""
        self.networks.pop(net.settings, None)
        if len(self.networks) >= KEPT_NETWORKS:
            spare = min(self.networks.values(), key=lambda n: len(n.results.get("checks") or ()))
            del self.networks[spare.settings]
        self.networks[net.settings] = net
        return net

    def with_data(self, data: "DataRecord") -> "KeptFit":
        """The same results, for the same values from other files or with other notices."""
        from thp_core.analyses.checks.declaration import forget_check  # Start does not load NumPy

        fit = replace(self.fit, data=data)
        networks = {
            settings: replace(copy.copy(net), basis=fit, memo={})
            for settings, net in self.networks.items()
        }
        if data.annotations != self.fit.data.annotations:
            for net in networks.values():
                forget_check(net, "hidden_factors")  # its verdict names them
        return KeptFit(fit, networks)

    def duplicate(self) -> "KeptFit":
        networks = list(self.networks.values())
        return replace(self, networks={net.settings: copy.copy(net) for net in networks})


@dataclass
class Workspace:
    """What the user gave and chose. All else is a function of that, and at most cached here."""

    token: str = field(default_factory=lambda: secrets.token_urlsafe(9))
    choices: dict[str, Any] = field(default_factory=dict)  # the files, and every control's value
    data_choices: dict[str, Any] = field(default_factory=dict)  # the last that gave data
    data: "DataRecord | None" = None  # what they gave
    opened: "NetworkRecord | None" = None  # a saved analysis as it was read; never changed
    given_names: tuple["GivenName", ...] = ()
    view: View = field(default_factory=View)
    earlier_views: dict[str, View] = field(default_factory=dict)  # by the data's fingerprint
    replaced: "Workspace | None" = None  # the state that new data or files took the place of
    # Caches, each keyed by all that its content depends on.
    fits: dict[FitKey, KeptFit] = field(default_factory=dict)
    replications: dict[NetworkKey, "ReplicationRecord"] = field(default_factory=dict)
    jobs: dict[str, Claim] = field(default_factory=dict)
    scenes: list[tuple[Any, Any]] = field(default_factory=list)
    # What is on the screen.
    page: str = ""
    shown: "NetworkRecord | None" = None  # the next map starts from its places
    subject: Subject | None = None  # of the panel
    search: "Found | None" = None
    flight: int = 0  # counts the requests to fly to the subject
    failed_downloads: dict[str, Exception] = field(default_factory=dict)  # by file name
    was_lost: bool = False  # the address named a tab that the server no longer has

    @property
    def title(self) -> str:
        """That of the data; empty without any."""
        return self.data.title if self.data else ""

    def start_anew(self, choices: Mapping[str, Any]) -> None:
        """Begins new data from the defaults and these choices. There is no data until `use`."""
        self._remember()
        self._become(Workspace(choices=dict(choices)))

    def replace_files(self, changes: Mapping[str, Any]) -> None:
        """Changes these choices of files, and keeps the others. The data stays until `use`."""
        self._remember()
        if changes.get(FILES):
            self.choices.pop(EXAMPLE, None)
        self.choices.update(changes)

    def bring_back(self) -> None:
        """Returns to `replaced`. The state that this ends can be brought back in its turn."""
        earlier, self.replaced = self.replaced, None
        if earlier:
            self._remember()
            self._become(earlier)

    def _remember(self) -> None:
        """Files that never gave data are not worth the place of those that did."""
        if self.data is not None:
            self.replaced = replace(self, replaced=None, jobs={}, was_lost=False).duplicate()
            self.replaced.reset_data_choices(self.data_choices)

    def _become(self, other: "Workspace") -> None:
        for claim in self.jobs.values():
            claim.cancel()
        for name in {one.name for one in fields(self)} - {"token", "replaced", "page"}:
            setattr(self, name, getattr(other, name))

    def use(self, data: "DataRecord") -> None:
        """Takes the data that the present choices gave. The look of the map stays."""
        if self.opened:  # data that is loaded anew gets today's method, whatever the file used
            for name in (PENALTY_CHOICE, "test"):
                self.choices.pop(name, None)
            self._become(Workspace(choices=self.choices, given_names=self.given_names))
        self._move_to(data)
        self.data_choices, self.subject = self._present_data_choices(), None

    def use_with_more_genes(self, data: "DataRecord", choices: dict[str, Any]) -> None:
        self._move_to(data)
        self.choices.update(choices)
        self.data_choices, self.shown = self.data_choices | choices, None

    def _move_to(self, data: "DataRecord") -> None:
        """Other values have other modules and places, so those stay with the data they were for."""
        if self.data:
            remember(self.earlier_views, self.data.fingerprint, self.view, KEPT_VIEWS)
        self.view = self.view.with_places_of(self.earlier_views.get(data.fingerprint, View()))
        if self.subject and self.subject.module is not None:
            self.subject = None
        self.data, self.search, self.scenes = data, None, []

    def opened_on(self, data: "DataRecord") -> "NetworkRecord | None":
        """The saved analysis, unless genes have been added to its data since."""
        return self.opened if self.opened and self.opened.data.study is data.study else None

    def turn_to(self, page: str) -> None:
        """Other pages open without a panel. All of them lead to the Network page with one."""
        if page not in (self.page, "Network"):
            self.subject = self.search = None
        self.page = page

    def already_uses(self, data: "DataRecord") -> bool:
        """Whether the data in use has these values, and came from the present choices."""
        same_values = self.data is not None and self.data.fingerprint == data.fingerprint
        return same_values and self.data_choices == self._present_data_choices()

    def _present_data_choices(self) -> dict[str, Any]:
        return {name: value for name, value in self.choices.items() if name.startswith(DATA_CHOICE)}

    def kept(self, fit: "Basis") -> KeptFit:
        """The entry for `fit`, or an empty one if it is no longer kept."""
        return next((kept for kept in self.fits.values() if kept.fit is fit), KeptFit(fit))

    def duplicate(self) -> "Workspace":
        """A workspace with its own choices, networks and claims. Data and fits are shared."""
        twin = replace(self, token=Workspace().token, scenes=[], failed_downloads={})
        # The other tab's thread may change these dicts meanwhile, so each is copied first.
        twin.choices, twin.earlier_views = dict(self.choices), dict(self.earlier_views)
        twin.fits = {key: kept.duplicate() for key, kept in dict(self.fits).items()}
        twin.replications = dict(self.replications)
        twin.replaced = self.replaced and self.replaced.duplicate()
        twin.jobs = {
            slot: replace(claim, token=twin.token) for slot, claim in dict(self.jobs).items()
        }
        if shown := self.shown:
            twin.shown = twin.kept(shown.basis).networks.get(shown.settings) or copy.copy(shown)
        return twin

    def fit_key(self, data: "DataRecord", method: str) -> FitKey:
        if method == COEXPRESSION:
            return FitKey(data.fingerprint, method)
        penalty = self.data_choices.get(PENALTY_CHOICE)
        return FitKey(data.fingerprint, method, penalty, self.choices.get(HIDDEN_FACTORS, 0))

    def reset_data_choices(self, choices: dict[str, Any]) -> None:
        self.choices = {
            name: value for name, value in self.choices.items() if not name.startswith(DATA_CHOICE)
        } | choices


def workspace() -> Workspace:
    """A reload or a duplicated tab finds the workspace named in its address, and goes on with a
    copy of it.
    """
    if "workspace" not in st.session_state:
        token = st.query_params.get(TAB_PARAMETER, "")
        earlier = _take_over(token)
        fresh = Workspace(was_lost=bool(token))
        st.session_state.workspace = earlier.duplicate() if earlier else fresh
    current: Workspace = st.session_state.workspace
    return current


def _take_over(token: str) -> Workspace | None:
    """The workspace named `token`.

    It is now the first to be dropped, so reloads push no other tab out.
    """
    with _lock:
        if token in _recent:
            for other in [name for name in _recent if name != token]:
                _recent[other] = _recent.pop(other)
        return _alive.get(token)


def bookmark() -> None:
    """Name this tab's workspace in the address."""
    current = workspace()
    with _lock:
        _alive[current.token] = current
        if current.choices or current.data is not None:
            remember(_recent, current.token, current, KEPT_TABS)
    if st.query_params.get(TAB_PARAMETER) != current.token:
        st.query_params[TAB_PARAMETER] = current.token


def keep(widget: Callable[..., Any], name: str, default: Any, *args: Any, **kwargs: Any) -> Any:
    """Draw a widget whose value lives in the workspace.

    Streamlit's own `persist_state` does not survive a reload.
    """

    def store() -> None:
        workspace().choices[name] = st.session_state[name]

    st.session_state[name] = workspace().choices.get(name, default)
    return widget(*args, key=name, on_change=store, **kwargs)


def typed(name: str, default: str, label: str, read: Callable[[str], Any], **kwargs: Any) -> Any:
    """A text box, read by `read`.

    If that refuses the text, the last good value stays and the box says why.
    """
    refusal = f"{name}.refusal"

    def store() -> None:
        try:
            read(st.session_state[name])
        except DataError as error:
            st.session_state[refusal] = str(error)
        else:
            workspace().choices[name] = st.session_state[name]
            st.session_state.pop(refusal, None)

    text = st.session_state[name] = str(workspace().choices.get(name, default))
    st.text_input(label, key=name, on_change=store, **kwargs)
    if refusal in st.session_state:
        st.warning(plain(f"{st.session_state[refusal]} Still using {text}."))
    return read(text)


def choose(
    widget: Callable[..., Any],
    name: str,
    label: str,
    options: Sequence[Any] | Mapping[Any, str],
    *,
    default: Any = ...,
    **kwargs: Any,
) -> Any:
    """`keep` for a choice among options, which may have changed.

    A mapping gives each option's wording.
    """
    values = list(options)
    if isinstance(options, Mapping):
        kwargs["format_func"] = options.__getitem__
    default = values[0] if default is ... else default
    value = workspace().choices.get(name, default)
    if isinstance(default, list):
        value = [item for item in value if item in values]
    elif value not in values:
        value = default
    if default is None:
        kwargs["index"] = None

    def store(picked: Any) -> None:
        workspace().choices[name] = picked

    st.session_state[name] = value
    return widget(label, values, key=name, on_change=when_picked(name, values, store), **kwargs)


def when_picked(
    key: str, options: Collection[Any], take: Callable[[Any], None]
) -> Callable[[], None]:
    """The callback of a widget with these options. It hands `take` what the user picked.

    A browser that is a run behind reports an option by wording that has since changed. Streamlit
    passes those words on as a new value, although nobody picked anything.
    """

    def changed() -> None:
        value = st.session_state[key]
        picked = value if isinstance(value, list) else [value]
        if value is None or all(item in options for item in picked):
            take(value)

    return changed


def button_that_sets(label: str, changes: Mapping[str, Any], **look: Any) -> None:
    """A button that makes these changes to the tab's choices."""
    st.button(label, on_click=workspace().choices.update, args=(changes,), **look)
