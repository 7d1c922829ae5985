"""Writes the BCH test vectors: `pip install galois; python make_vectors.py > vectors.txt`."""

import random

import galois
import numpy as np

# The field's degree, the errors corrected, and a data length for which that field is the best.
CODES: list[tuple[int, int, int]] = [
    (3, 1, 4), (4, 3, 4), (5, 5, 9), (6, 2, 40), (6, 10, 17), (7, 9, 64), (8, 20, 100),
    (9, 6, 257), (10, 18, 400), (11, 3, 1000), (12, 2, 2030), (13, 8, 4000),
]


def digits(bits: np.ndarray) -> str:
    return "".join(map(str, bits.tolist()))


def print_decoding(code: galois.BCH, block: galois.FieldArray, flips: int, erasures: int) -> None:
    places = random.sample(range(block.size), flips + erasures)
    heard = block.copy()
    heard[places[:flips]] += code.field(1)
    erased = np.isin(np.arange(block.size), places[flips:])
    heard[erased] = 0
    data, corrected = code.decode(heard, erasures=erased, errors=True)
    print("decode", places[:flips], places[flips:], end=" ")
    print("lost" if corrected < 0 else (code.encode(data) != block).nonzero()[0].tolist())


def main() -> None:
    random.seed(1)
    print(f"# Made by make_vectors.py with galois {galois.__version__}. Highest power first.")
    print("# decode: the places flipped, those erased, and those still wrong after decoding.")
    for degree, errors, bits in CODES:
        code = galois.BCH(2**degree - 1, d=2 * errors + 1)
        block = code.encode(code.field([random.getrandbits(1) for _ in range(bits)]))
        print("code", errors, bits, digits(code.generator_poly.coeffs), digits(block))
        for flips in sorted({0, errors // 2, errors}):
            print_decoding(code, block, flips, 2 * (errors - flips))
        for extra in (1, 1, 2, 3):
            print_decoding(code, block, errors + extra, 0)


if __name__ == "__main__":
    main()
