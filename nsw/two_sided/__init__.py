"""Algorithms that match workers to firms, each written to be read beside its paper."""

from ._approximation_scheme import SchemeMatching, flow_or_enumerate
from ._baselines import deferred_acceptance, utilitarian
from ._binary_flow import binary_flow
from ._buckets import Bucket, BucketMatching, exact_buckets, rounded_buckets
from ._configurations import (
    Configurations,
    RoundedConfigurations,
    configuration_relaxation,
    flow_or_configurations,
    round_configurations,
)
from ._convex_program import (
    DualSolution,
    Relaxation,
    convex_dual,
    convex_relaxation,
    linear_worker_relaxation,
)
from ._cycle_cancelling import Cancellation, ExactFlow, cancel_cycles
from ._favourite_flow import FlowMatching, favourite_flow
from ._low_degree import forced_matching, paths_and_cycles
from ._network import Arc, Node, favourite_network
from ._one_seat import assign_one_each
from ._path_transfers import Transfer, TransferMatching, path_transfers
from ._polynomials import PolynomialMatching, polynomial_scheme
from ._positive_welfare import decompose, positive_matching
from ._priced_points import priced_matching, tight_edges
from ._square_root import even_split, flow_or_even_split
from ._subset_program import SubsetTable, subset_program
from ._support import OptimalShares, optimal_shares, rates_from_prices
from ._unit_groups import round_by_groups
from ._worker_pairs import PairMatching, match_in_pairs, shared_pair, worker_pairs

__all__ = [
    "Arc",
    "Bucket",
    "BucketMatching",
    "Cancellation",
    "Configurations",
    "DualSolution",
    "ExactFlow",
    "FlowMatching",
    "Node",
    "OptimalShares",
    "PairMatching",
    "PolynomialMatching",
    "Relaxation",
    "RoundedConfigurations",
    "SchemeMatching",
    "SubsetTable",
    "Transfer",
    "TransferMatching",
    "assign_one_each",
    "binary_flow",
    "cancel_cycles",
    "configuration_relaxation",
    "convex_dual",
    "convex_relaxation",
    "decompose",
    "deferred_acceptance",
    "even_split",
    "exact_buckets",
    "favourite_flow",
    "favourite_network",
    "flow_or_configurations",
    "flow_or_enumerate",
    "flow_or_even_split",
    "forced_matching",
    "linear_worker_relaxation",
    "match_in_pairs",
    "optimal_shares",
    "path_transfers",
    "paths_and_cycles",
    "polynomial_scheme",
    "positive_matching",
    "priced_matching",
    "rates_from_prices",
    "round_by_groups",
    "round_configurations",
    "rounded_buckets",
    "shared_pair",
    "subset_program",
    "tight_edges",
    "utilitarian",
    "worker_pairs",
]
