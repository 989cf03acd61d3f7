"""Plans are made on board, which is usually 64-bit Arm."""

import pytest
from llvmlite import binding

from cedop_planner import warm_up
from cedop_planner.jit.loading import kernels_in

TRIPLE = "aarch64-unknown-linux-gnu"


def test_every_kernel_compiles_for_aarch64():
    binding.initialize_all_targets()
    binding.initialize_all_asmprinters()
    try:
        machine = binding.Target.from_triple(TRIPLE).create_target_machine(opt=1)
    except RuntimeError:
        pytest.skip("this build of llvmlite has no Arm target")
    warm_up()
    assembly = {}
    for kernel in kernels_in("cedop_planner.solvers"):
        library = kernel.dispatcher.overloads[kernel.signature.args].library
        source = str(library._get_module_for_linking())
        assert "llvm.x86" not in source and " asm " not in source, kernel.name
        module = binding.parse_assembly(source)
        module.triple, module.data_layout = TRIPLE, str(machine.target_data)
        assembly[kernel.name] = machine.emit_assembly(module)
    # The rows of saturating sums are on vector instructions there too.
    assert "uqadd" in assembly["cedop_planner.solvers.sampled.pairs.advance"]
