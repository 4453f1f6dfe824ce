"""This module writes firmware for the flash of an STM32 in formats that objcopy lacks."""
import struct
import zlib

FLASH = 0x08000000


def as_uf2(code):
    pieces = [code[at : at + 256] for at in range(0, len(code), 256)]
    return b"".join(
        struct.pack("<4s7I", b"UF2\n", 0x9E5D5157, 0, FLASH + 256 * n, 256, n, len(pieces), 0)
        + piece.ljust(476, b"\xff")
        + struct.pack("<I", 0x0AB16F30)
        for n, piece in enumerate(pieces)
    )


def as_dfuse(code):
    element = struct.pack("<II", FLASH, len(code)) + code
    target = struct.pack("<6sBI255sII", b"Target", 0, 0, b"", len(element), 1) + element
    body = struct.pack("<5sBIB", b"DfuSe", 1, 11 + len(target), 1) + target
    body += struct.pack("<4H3sB", 0, 0xDF11, 0x0483, 0x011A, b"UFD", 16)
    return body + struct.pack("<I", zlib.crc32(body) ^ 0xFFFFFFFF)
