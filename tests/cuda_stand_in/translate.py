"""Compiles a module of PTX, from standard input, into a library: translate.py FOLDER NAME.so

Each kernel becomes a C function that runs one thread, and each instruction one statement. It imports
nothing of the project, so that it starts quickly. The instructions are as in NVIDIA's "PTX ISA".
"""

import re
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

# The result in C, from the operands in the instruction's type.
FORMULAS = {
    "add": "{0} + {1}",
    "sub": "{0} - {1}",
    "div": "{0} / {1}",
    "neg": "-{0}",
    "mov": "{0}",
}
INTEGER_FORMULAS = FORMULAS | {
    "rem": "{0} % {1}",
    "abs": "{0} < 0 ? -{0} : {0}",
    "min": "{0} < {1} ? {0} : {1}",
    "max": "{0} > {1} ? {0} : {1}",
    "and": "{0} & {1}",
    "or": "{0} | {1}",
    "xor": "{0} ^ {1}",
    "not": "~{0}",
    "popc": "__builtin_popcountll({0})",
    "cvta": "{0}",  # There is one address space.
}
PREDICATE_FORMULAS = INTEGER_FORMULAS | {"not": "!{0}"}
REAL_FORMULAS = FORMULAS | {
    "mul": "{0} * {1}",
    "fma": "fma({0}, {1}, {2})",
    "abs": "fabs({0})",
    "min": "fmin({0}, {1})",
    "max": "fmax({0}, {1})",
    "copysign": "copysign({1}, {0})",
    "rcp": "1 / {0}",
    "sqrt": "sqrt({0})",
    "rsqrt": "1 / sqrt((long double){0})",
    "ex2": "exp2({0})",
    "lg2": "log2({0})",
}
COMPARISONS = {
    "eq": "{0} == {1}",
    "ne": "{0} < {1} || {0} > {1}",
    "lt": "{0} < {1}",
    "le": "{0} <= {1}",
    "gt": "{0} > {1}",
    "ge": "{0} >= {1}",
    "num": "{0} == {0} && {1} == {1}",
    "nan": "{0} != {0} || {1} != {1}",
}
COMPARISONS |= {f"{name}u": f"{test} || {COMPARISONS['nan']}" for name, test in COMPARISONS.items()}
ROUNDINGS = {"rni": "rint", "rzi": "trunc", "rmi": "floor", "rpi": "ceil"}
SPECIAL_REGISTERS = {f"%{name}.x": f"thread.{name}" for name in ("tid", "ntid", "ctaid", "nctaid")}


class Instruction(NamedTuple):
    """`mad.lo.s32 %r1, %r2, 4, %r3` has the name mad, the modifiers lo and s32, and four operands."""

    name: str
    modifiers: list[str]
    operands: list[str]

    @property
    def type(self):
        return self.modifiers[-1]

    def sources(self, start=1):
        return [value(operand, self.type) for operand in self.operands[start:]]

    def giving(self, result, type=None):
        return assign(self.operands[0], type or self.type, result)


def bits(type):
    return int(type[1:])


def is_real(type):
    return type.startswith("f")


def value(operand, type):
    if operand in SPECIAL_REGISTERS:
        return SPECIAL_REGISTERS[operand]
    if operand.startswith("%"):
        return f"r_{operand[1:]}.{type}"
    if operand.startswith(("0d", "0f")):  # The bits of a real.
        return f"(Register){{.u64 = 0x{operand[2:]}}}.{type}"
    return f"({type})({operand})"  # A whole number, or the name of an array.


def assign(register, type, result):
    """An integer fills the whole register, extended by its sign: a load may be narrower than its register."""
    return f"r_{register[1:]}.{type if is_real(type) else 'u64'} = ({type})({result});"


def address(operand):
    base, _, offset = operand.strip("[]").partition("+")
    return f"{value(base, 'u64')} + {offset or 0}"


def members(operand):
    return operand.strip("{}").replace(",", " ").split()


def load(i):
    registers, place = members(i.operands[0]), address(i.operands[1])
    if "param" not in i.modifiers:
        place = f"checked({place}, {len(registers)} * sizeof *at, READ, NULL)"
    moves = (assign(register, i.type, f"at[{n}]") for n, register in enumerate(registers))
    return f"{{ {i.type} *at = (void *)({place}); {' '.join(moves)} }}"


def store(i):
    values = ", ".join(value(operand, i.type) for operand in members(i.operands[1]))
    place = f"checked({address(i.operands[0])}, sizeof new, WRITE, new)"
    return f"{{ {i.type} new[] = {{{values}}}; __builtin_memcpy({place}, new, sizeof new); }}"


def atomic(i):
    formulas = INTEGER_FORMULAS | {"exch": "{1}", "cas": "{0} == {1} ? {2} : {0}"}
    new = formulas[i.modifiers[-2]].format("old", *i.sources(2))
    place = f"checked({address(i.operands[1])}, sizeof *at, ATOMIC, NULL)"
    return f"{{ {i.type} *at = {place}, old = *at; *at = {new}; {i.giving('old')} }}"


def move(i):
    """Also splits a register into halves, and joins them."""
    target, source = map(members, i.operands)
    if len(target) == len(source):
        return by_formula(i)
    half = bits(i.type) // 2
    if len(source) == 2:
        low, high = (value(part, f"u{half}") for part in source)
        return i.giving(f"{low} | (u64){high} << {half}")
    return " ".join(
        assign(part, f"u{half}", f"{i.sources()[0]} >> {n * half}") for n, part in enumerate(target)
    )


def multiply(i):
    if is_real(i.type):
        return by_formula(i)
    wide = f"{i.type[0]}{2 * bits(i.type)}"
    type = wide if "wide" in i.modifiers else i.type
    first, second, *_ = i.sources()
    product = f"(({wide}){first} * {second} >> {bits(i.type) * ('hi' in i.modifiers)})"
    return i.giving(" + ".join([product, *(value(addend, type) for addend in i.operands[3:])]), type)


def shift(i):
    """In 128 bits, because PTX allows a shift by the whole width and C does not."""
    amount, wide = value(i.operands[2], "u32"), "s128" if i.type.startswith("s") else "u128"
    return i.giving(
        f"({wide}){i.sources()[0]} {'<<' if i.name == 'shl' else '>>'} ({amount} < 64 ? {amount} : 64)"
    )


def extract_bits(i):
    start, length = (value(operand, "u32") for operand in i.operands[2:])
    at_top = f"({i.type})({i.sources()[0]} << ({bits(i.type)} - {start} - {length}))"
    return i.giving(f"{at_top} >> ({bits(i.type)} - {length})")


def convert(i):
    target, (result,) = i.modifiers[-2], i.sources()
    if rounding := ROUNDINGS.get(i.modifiers[0]):
        result = f"{rounding}({result})"
    if is_real(i.type) and not is_real(target):  # It saturates, and takes NaN to 0.
        low = -(2 ** (bits(target) - 1)) if target.startswith("s") else 0
        high = low + 2 ** bits(target) - 1
        result = f"isnan({result}) ? 0 : fmin(fmax((long double){result}, {low}.0L), {high}.0L)"
    return i.giving(result, target)


def by_formula(i):
    table = PREDICATE_FORMULAS if i.type == "pred" else REAL_FORMULAS if is_real(i.type) else INTEGER_FORMULAS
    return i.giving(table[i.name].format(*i.sources()))


TRANSLATIONS = {
    "ld": load,
    "st": store,
    "atom": atomic,
    "mov": move,
    "mul": multiply,
    "mad": multiply,
    "shl": shift,
    "shr": shift,
    "bfe": extract_bits,
    "cvt": convert,
    "setp": lambda i: i.giving(COMPARISONS[i.modifiers[0]].format(*i.sources()), "pred"),
    "selp": lambda i: i.giving("{} ? {} : {}".format(value(i.operands[3], "pred"), *i.sources())),
    "bra": lambda i: f"goto {i.operands[0]};",
    "ret": lambda i: "return;",
    "exit": lambda i: "return;",
    "membar": lambda i: ";",  # One thread at a time sees every earlier write.
}


def counting(i):
    """Counts what needs a card's f64 units, conversions and comparisons included."""
    if "f64" not in i.modifiers or i.name in ("ld", "st", "mov", "selp", "neg", "abs"):
        return ""
    return "doubles++; " + "slow_doubles++; " * (i.name in ("div", "rcp", "sqrt", "rsqrt"))


def statement(text):
    """An instruction that is not known, such as a call or a barrier, is a fault if it is ever reached."""
    if guard := re.match(r"@(!?)(%\w+)\s+", text):
        return f"if ({guard[1]}{value(guard[2], 'pred')}) {{ {statement(text[guard.end() :])} }}"
    opcode, _, operands = " ".join(text.split()).partition(" ")
    name, *modifiers = opcode.split(".")
    instruction = Instruction(name, modifiers, re.findall(r"\{[^}]*\}|[^,\s]+", operands))
    try:
        return counting(instruction) + TRANSLATIONS.get(name, by_formula)(instruction)
    except (KeyError, IndexError):
        return f'fault("the instruction {opcode} is not known");'


def without_calls(body):
    """Taichi's start-up calls its assertion even when that holds. Any other call becomes a fault."""
    sequence = r"\{ // callseq \d+.*?\} // callseq \d+"
    return re.sub(
        sequence, lambda call: "" if "taichi_assert_format" in call[0] else "call;", body, flags=re.S
    )


def kernel(name, parameters, body):
    body = re.sub(r"//.*", "", without_calls(body))
    body = re.sub(r"(?<=[\s{,])(temp|tmp)\b", r"%\1", body)  # The scratch registers of inline blocks.
    lines = [
        f"char *{each} = arguments[{n}];" for n, each in enumerate(re.findall(r"\w+_param_\d+", parameters))
    ]
    lines += [f"_Alignas(16) char {array};" for array in re.findall(r"\.local .*\.b8\s+(\S+);", body)]
    lines += [f"Register r_{each};" for each in sorted(set(re.findall(r"%(\w+)", body)))]
    for text in body.split(";"):
        preamble, instruction = re.fullmatch(r"((?:[\s{}]|\$\w+:)*)(.*)", text, re.S).groups()
        lines += [f"{label};" for label in re.findall(r"\$\w+:", preamble)]
        if instruction and not instruction.startswith("."):
            lines.append(statement(instruction))
    head = f"static void run_{name}(Thread thread, void **arguments) {{"
    return "\n".join([head, *lines, "}", f'const Kernel {name} = {{"{name}", run_{name}}};'])


def module(ptx):
    lines = ["#include <tgmath.h>", f'#include "{Path(__file__).with_name("stand_in.h")}"']
    lines += [f"static u8 {array};" for array in re.findall(r"^\.global .*\.b8 (.*);", ptx, re.M)]
    entries = re.findall(r"\.entry (\w+)\((.*?)\).*?^\{(.*?)^\}$", ptx, re.S | re.M)
    return "\n".join([*lines, *(kernel(*entry) for entry in entries)])


def compile_module(ptx, folder, name):
    with tempfile.TemporaryDirectory(dir=folder) as scratch:
        draft = Path(scratch, name)
        # Contraction would round where PTX does not, and integers wrap.
        options = [
            "-O0",
            "-w",
            "-ffp-contract=off",
            "-fwrapv",
            "-shared",
            "-fPIC",
            "-o",
            draft,
            "-x",
            "c",
            "-",
        ]
        libraries = ["-x", "none", folder / "libcuda.so.1", "-lm"]
        subprocess.run(["gcc", *options, *libraries], input=module(ptx), text=True, check=True)
        draft.with_suffix(".ptx").write_text(ptx)
        for file in (draft.with_suffix(".ptx"), draft):
            file.replace(folder / file.name)


if __name__ == "__main__":
    compile_module(sys.stdin.read(), Path(sys.argv[1]), sys.argv[2])
