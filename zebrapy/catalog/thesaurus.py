"""A thesaurus behind any source: its terms, the tree below a term, and searches expanded through it."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterable

from zebrapy.catalog.thesaurus_lookup import matching_any, related_to, terms_of, with_id
from zebrapy.catalog.thesaurus_tree import MAX_LEVELS, Children, Hierarchy, TermNode, assemble
from zebrapy.diagnostics import Bib1, Diagnostic, ZebrapyError
from zebrapy.filters.zthes_record import RELATION_NAMES, Relation, ThesaurusTerm
from zebrapy.query import zthes
from zebrapy.query.oids import UTILITY, XD1, ZTHES
from zebrapy.query.rpn import COMPLETENESS, RELATION, TRUNCATION, USE, Attribute, Boolean, Query, Term, combine, leaves
from zebrapy.query.source import SortKey, Source

__all__ = ["TermNode", "ThesaurusTerm", "UnknownTerm", "expand", "find_terms", "get_term", "term_tree", "top_terms"]

_SORT = 7


class UnknownTerm(ZebrapyError):
    def __str__(self) -> str:
        return f"the thesaurus has no term {self.args[0]!r}"


def get_term(source: Source, term_id: str, database: str | None = None) -> ThesaurusTerm:
    """A term with all its relations, also those that only the other term states, under the others' present names."""
    databases = _databases(database)
    term = next(terms_of(source.search(with_id(term_id), databases)), None)
    if term is None:
        raise UnknownTerm(term_id)
    relations = {(other.type, other.id): other for other in term.relations}
    for type in RELATION_NAMES:
        for found in terms_of(source.search(related_to(term.id, type), databases)):
            relations[type, found.id] = found.as_relation(type)
    return term._replace(relations=tuple(relations.values()))


def find_terms(
    source: Source, name: str, database: str | None = None, language: str | None = None
) -> list[ThesaurusTerm]:
    """The terms whose whole name this is, case and accents aside."""
    query = Term(name, (Attribute(USE, 1, XD1), Attribute(COMPLETENESS, 3)))
    return list(terms_of(source.search(_in_language(query, language), _databases(database))))


def top_terms(
    source: Source, database: str | None = None, language: str | None = None, start: int = 0, number: int = 100
) -> list[ThesaurusTerm]:
    """A page of the terms to start browsing from, by name."""
    hits = source.search(_in_language(Term("start", (Attribute(USE, 3, ZTHES),)), language), _databases(database))
    return list(terms_of(hits.sorted([SortKey(1, attribute_set=XD1)]), start, number)) if hits.count else []


def term_tree(source: Source, term_id: str, depth: int | None = None, database: str | None = None) -> TermNode:
    """The narrower terms of a term, theirs, and so on for `depth` levels; by default for all."""
    if depth is not None and depth < 0:
        raise ValueError("the depth of a tree cannot be negative")
    depth = MAX_LEVELS if depth is None else min(depth, MAX_LEVELS)
    databases = _databases(database)
    hits = source.search(with_id(term_id), databases)
    head = next(terms_of(hits), None)
    if head is None:
        raise UnknownTerm(term_id)
    levels = depth + 1  # the extra level tells which of the last terms have more below them
    children = hits.descendants(levels) if isinstance(hits, Hierarchy) else _descend(source, head, levels, databases)
    return assemble(head.as_relation("NT"), children, depth)


def expand(
    query: Query,
    thesaurus_source: Source,
    database: str | None = None,
    *,
    synonyms: bool = True,
    narrower: int = 0,
    languages: Collection[str] | bool = (),
) -> Query:
    """The query, with each term that is a name in the thesaurus ORed with the names related to it.

    `narrower` is a number of levels. `languages` holds language codes, or is True for every language. Truncated and
    compared terms and the operands of a proximity operator stay as they are.
    """
    wanted = (
        {code.lower() for code in ([languages] if isinstance(languages, str) else languages or ())}
        if languages is not True
        else None
    )
    databases = _databases(database)

    def follow(terms: dict[str, ThesaurusTerm], type: str) -> dict[str, ThesaurusTerm]:
        return matching_any(thesaurus_source, (related_to(each, type) for each in terms), databases)

    def names_for(text: str) -> Iterable[str]:
        terms = {term.id: term for term in find_terms(thesaurus_source, text, database)}
        preferred = follow(terms, "USE")
        if synonyms:
            terms |= preferred
        level = reached = terms | preferred
        for _ in range(min(narrower, MAX_LEVELS)):
            level = {id: term for id, term in follow(level, "NT").items() if id not in reached}
            terms, reached = terms | level, reached | level
        if wanted is None or wanted:
            others = follow(reached, "LE").items()
            terms |= {id: term for id, term in others if wanted is None or _is_in(term.language, wanted)}
        if synonyms:
            terms |= follow(terms, "UF")
        return (term.name for term in terms.values())

    def rewrite(node: Query) -> Query:
        if isinstance(node, Boolean):
            return Boolean(node.operator, tuple(map(rewrite, node.operands)))
        if not isinstance(node, Term) or not _is_plain(node):
            return node
        names = {name.casefold(): name for name in names_for(node.text)}
        names.pop(node.text.casefold(), None)
        return combine("or", [node, *(Term(name, node.attributes) for name in names.values())])

    list(leaves(query))  # refuses a tree too deep to walk
    if not _holds_thesaurus(thesaurus_source, databases):
        raise Diagnostic(Bib1.SERVICE_NOT_SUPPORTED_FOR_THIS_DATABASE, f"{database or 'it'} holds no thesaurus")
    return rewrite(query)


def _holds_thesaurus(source: Source, databases: list[str]) -> bool:
    """A remote target may not describe itself; it is given the benefit of the doubt."""
    names = {name.lower() for name in databases}
    kinds = [info.kinds for info in source.describe() if not names or info.name.lower() in names]
    return not any(kinds) or any("zthes" in each for each in kinds)


def _databases(database: str | None) -> list[str]:
    return [database] if database else []


def _in_language(query: Query, language: str | None) -> Query:
    return query & Term(language, (Attribute(USE, 3, UTILITY),)) if language else query


def _is_in(language: str, wanted: set[str]) -> bool:
    return language.lower() in wanted or language.lower().partition("-")[0] in wanted


def _is_plain(term: Term) -> bool:
    leaf = zthes.translate(term) if zthes.applies(term) else term
    return (
        isinstance(leaf, Term)
        and bool(leaf.text.strip())
        and leaf.attribute(TRUNCATION) in (None, 100)
        and leaf.attribute(RELATION) in (None, 3, 102)
        and leaf.attribute(_SORT) is None
    )


def _descend(source: Source, head: ThesaurusTerm, levels: int, databases: list[str]) -> Children:
    """Level by level, with one search for many terms."""
    children: dict[str, list[Relation]] = defaultdict(list)
    level, seen = {head.id: head}, {head.id}
    for _ in range(levels):
        found = matching_any(source, (related_to(each, "NT") for each in level), databases)
        pairs = {(parent.id, child) for parent in level.values() for child in parent.related("NT") if child in found}
        pairs |= {(parent, child.id) for child in found.values() for parent in child.related("BT") if parent in level}
        for parent, child in pairs:
            children[parent].append(found[child].as_relation("NT"))
        level = {id: term for id, term in found.items() if id not in seen}
        seen.update(level)
    return children
