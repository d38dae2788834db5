const NEEDS_SIMD = "it needs MMX or SSE, which a 486 lacks";
const MAPS_TO_216 = "Free Pascal's DOS libraries turn an invalid x87 operation into error 216, not 207";
const NEEDS_UNICODE = "it needs Unicode file names or conversions, which Free Pascal's DOS libraries lack";
const OTHER_CODES = "it wants error 2 where DOS gives 5 (erasing a directory) and 3";

/** Tests that no DOS on a 486 can be relied on to pass, with the cause. They are run and reported all the same. */
export const NOT_FOR_DOS: Readonly<Record<string, string>> = {
  "go32v2/webtbs/tw13294": NEEDS_SIMD,
  "go32v2/webtbs/tw18009": NEEDS_SIMD,
  "go32v2/webtbs/tw32671": "it needs SSE2 and 1.2 MB of stack",
  "go32v2/webtbs/tw3160b": MAPS_TO_216,
  "go32v2/webtbs/tw3160c": MAPS_TO_216,
  "go32v2/webtbs/tw37926":
    "the library takes an x87 overflow for error 216 while the masked denormal flag is " +
    "set; DOSBox raises no x87 exceptions",
  "go32v2/test/tarray15": "it needs write-protected constants, which go32v2 programs do not have",
  "go32v2/test/tstrutils2":
    "the library never asks DOS for its code page, and so folds the case of ASCII letters alone",
  "go32v2/test/units/system/tfiledir": NEEDS_UNICODE,
  "go32v2/test/units/system/tiorte": OTHER_CODES,
  "go32v2/test/units/sysutils/tfile2":
    "it wants a second open in compatibility mode to fail, and DOS allows that",
  "msdos/webtbs/tw12993": NEEDS_UNICODE,
  "msdos/webtbs/tw16668": "it compares a 32-bit pointer with a 64-bit constant",
  "msdos/webtbs/tw3160b": MAPS_TO_216,
  "msdos/webtbs/tw24863": "it uses variants without their unit, and so calls a null pointer",
  "msdos/webtbs/tw25269": "the compiler's interface wrapper adjusts the wrong argument in place of Self",
  "msdos/test/tcpstransistr2widechararray2": NEEDS_UNICODE,
  "msdos/test/twide6": NEEDS_UNICODE,
  "msdos/test/tunistr7": NEEDS_UNICODE,
  "msdos/test/units/sysutils/texec2": "its heap takes all memory, so the program that it starts cannot load",
  "msdos/test/units/system/tfiledir": NEEDS_UNICODE,
  "msdos/test/units/system/tiorte": OTHER_CODES,
  "msdos/test/units/sysutils/tastrcmp": "MS-DOS makes A of á, so the library takes á for the small A",
  "msdos/test/units/sysutils/tfile2": "the library takes the result of a refused open for a handle",
  "msdos/test/units/sysutils/tinttohex": "it takes Integer to have 32 bits",
};
