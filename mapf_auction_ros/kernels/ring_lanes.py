"""One relaxation of a shortest-path search, for LANES searches and a ring of four nodes at once."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils

from mapf_auction_ros.kernels.intrinsics import LANES, intrinsic


@intrinsic
def lower_ring(
    typing: Any, costs: Any, row: Any, sources: Any, added: Any, side: Any, least: Any
) -> Any:
    """Lower four rows of 16-bit `costs`, from `row` on, lane by lane. Sums stop at 65,535.

    Row `row + i` is offered `costs[sources[i]] + added[i]`. Then each is offered its neighbours in
    the ring, `i ^ 2` and `i ^ 3`, plus `side`, until none falls. Nothing is stored, and the result
    is false, unless some cost falls by more than `least`.
    """
    signature = types.boolean(costs, types.int64, sources, added, types.int64, types.int64)

    def generate(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        word, index = ir.IntType(16), ir.IntType(32)
        vector = ir.VectorType(word, LANES)
        data = context.make_array(costs)(context, builder, arguments[0]).data
        rows = builder.bitcast(data, vector.as_pointer())
        saturating = cgutils.get_or_insert_function(
            builder.module, ir.FunctionType(vector, [vector, vector]), f"llvm.uadd.sat.v{LANES}i16"
        )

        def plus(lanes: Any, value: Any) -> Any:
            empty, first = ir.Constant(vector, None), ir.Constant(ir.VectorType(index, LANES), None)
            one = builder.insert_element(empty, builder.trunc(value, word), index(0))
            return builder.call(saturating, [lanes, builder.shuffle_vector(one, empty, first)])

        def lesser(a: Any, b: Any) -> Any:
            return builder.select(builder.icmp_unsigned("<", a, b), a, b)

        places = [builder.gep(builder.gep(rows, [arguments[1]]), [index(i)]) for i in range(4)]
        old = [builder.load(place, align=2) for place in places]
        offers = zip(*(cgutils.unpack_tuple(builder, arguments[i]) for i in (2, 3)))
        new = [
            lesser(cost, plus(builder.load(builder.gep(rows, [source]), align=2), extra))
            for cost, (source, extra) in zip(old, offers)
        ]
        for i in 0, 2, 0:
            beside = plus(lesser(new[i ^ 2], new[i ^ 3]), arguments[4])
            new[i : i + 2] = [lesser(cost, beside) for cost in new[i : i + 2]]
        fallen = ir.IntType(LANES)(0)
        for before, after in zip(old, new):
            lanes = builder.icmp_unsigned("<", plus(after, arguments[5]), before)
            fallen = builder.or_(fallen, builder.bitcast(lanes, fallen.type))
        has_fallen = builder.icmp_unsigned("!=", fallen, fallen.type(0))
        with builder.if_then(has_fallen):
            for place, cost in zip(places, new):
                builder.store(cost, place, align=2)
        return has_fallen

    return signature, generate
