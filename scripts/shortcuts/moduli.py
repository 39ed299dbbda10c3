"""The shortcuts of searches over metrics, and of pictures."""

from collections.abc import Callable

import paramsys as ps


def sampled_metrics() -> Callable[[], object]:
    """A metric on K33 at which the canonical system has dimension 5"""
    catalog = ps.get_catalog("K33")
    return lambda: ps.find_metric(catalog, dimension=5)


def metric_as_found() -> Callable[[], object]:
    """A metric on K4 at which 3K has rank 9"""
    catalog = ps.get_catalog("K4", "3K")
    return lambda: ps.find_metric(catalog, rank=9)


def remembered_layout() -> Callable[[], object]:
    """A skeleton of genus 4, shown again in a notebook"""
    return ps.Skeleton.named("genus4-16")._repr_html_


def machine_words() -> Callable[[], object]:
    """The mean counts of the canonical system on genus4-08"""
    catalog = ps.get_catalog("genus4-08")
    return lambda: ps.expectation(catalog)


def walk_by_rays() -> Callable[[], object]:
    """The generic chambers of genus4-09"""
    catalog = ps.get_catalog("genus4-09")
    return lambda: ps.chambers(catalog, generic_only=True)


def bounds_by_the_walk() -> Callable[[], object]:
    """The most extremal generators on genus4-12"""
    catalog = ps.get_catalog("genus4-12")
    return lambda: ps.find_metric(catalog, maximize="n_extremal_generators")


def facets_by_rays() -> Callable[[], object]:
    """The neighbours of a generic chamber of K33"""
    catalog = ps.get_catalog("K33")
    return lambda: ps.chamber_of(catalog, [101, 233, 317, 431, 557, 643, 769, 887, 997]).neighbors()


CASES = {
    "facets by rays": facets_by_rays,
    "bounds by the walk": bounds_by_the_walk,
    "walk by rays": walk_by_rays,
    "machine words for rays": machine_words,
    "sampled metrics": sampled_metrics,
    "metric as found": metric_as_found,
    "remembered layout": remembered_layout,
}
