"""Machine operations that the kernels need and plain Numba code cannot express."""

from typing import Any

from llvmlite import ir
from numba import extending, types
from numba.core import cgutils
from numba.cpython.unsafe import numbers

LANES = 32

# Numba's annotations count the typing context among a caller's arguments.
intrinsic: Any = extending.intrinsic
trailing_zeros: Any = numbers.trailing_zeros


@intrinsic
def lower_lanes(typing: Any, target: Any, row: Any, source: Any, rows: Any, added: Any) -> Any:
    """`target[row] = min(target[row], source[rows] + added)`, lane by lane; whether it changed.

    Spelled out for LLVM, since Numba does not vectorise so short a loop over rows of one array.
    """
    signature = types.boolean(target, types.int64, source, rows, types.uint16)

    def generate(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        vector = ir.VectorType(ir.IntType(16), LANES)

        def address(kind: Any, array: Any, index: Any) -> Any:
            data = context.make_array(kind)(context, builder, array).data
            return builder.gep(builder.bitcast(data, vector.as_pointer()), [index])

        increment = ir.Constant(vector, None)
        for lane in range(LANES):
            increment = builder.insert_element(increment, arguments[4], ir.IntType(32)(lane))
        destination = address(target, arguments[0], arguments[1])
        best = old = builder.load(destination, align=2)
        for index in cgutils.unpack_tuple(builder, arguments[3]):
            offer = builder.load(address(source, arguments[2], index), align=2)
            offer = builder.add(offer, increment)
            best = builder.select(builder.icmp_unsigned("<", offer, best), offer, best)
        builder.store(best, destination, align=2)
        differing = builder.bitcast(builder.icmp_unsigned("!=", best, old), ir.IntType(LANES))
        return builder.icmp_unsigned("!=", differing, differing.type(0))

    return signature, generate


@intrinsic
def prefetch(typing: Any, array: Any, index: Any) -> Any:
    """Start loading the element at this flat index into the cache. It may be out of bounds."""

    def generate(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        data = context.make_array(array)(context, builder, arguments[0]).data
        address = builder.bitcast(builder.gep(data, [arguments[1]]), cgutils.voidptr_t)
        word = ir.IntType(32)
        kind = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, word, word, word])
        function = builder.module.declare_intrinsic("llvm.prefetch", [cgutils.voidptr_t], kind)
        builder.call(function, [address, word(0), word(3), word(1)])  # to read, keep close, data
        return context.get_dummy_value()

    return types.void(array, types.int64), generate
