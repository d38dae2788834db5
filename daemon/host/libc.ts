/** The functions that `bindEveryday` has declared. */
const everyday: { readonly functions: Record<string, unknown>; readonly names: string[] }[] = [];

/**
 * Binds C library functions. Each file in this folder declares the few that it needs. Deno compiles a bridge
 * for each, which would take a quarter of a thread's start. So the object's prototype binds a function when it
 * is first looked up, and from then on it is a plain property.
 */
export function bindLibc<const S extends Deno.ForeignLibraryInterface>(
  symbols: S,
  library = "libc.so.6",
): Deno.DynamicLibrary<S>["symbols"] {
  const bind = (_: object, name: string, bound: object) => {
    const value = Deno.dlopen(library, { [name]: symbols[name] }).symbols[name];
    Object.defineProperty(bound, name, { value });
    return value;
  };
  return Object.create(new Proxy({}, { get: bind }));
}

/** As `bindLibc`, for functions that most programs which work on files come to use. */
export function bindEveryday<const S extends Deno.ForeignLibraryInterface>(
  symbols: S,
): Deno.DynamicLibrary<S>["symbols"] {
  const functions = bindLibc(symbols);
  everyday.push({ functions, names: Object.keys(symbols) });
  return functions;
}

/** For an idle moment: binds the everyday functions, so that no program waits for that. */
export function bindAhead(): void {
  for (const { functions, names } of everyday.splice(0)) for (const name of names) void functions[name];
}

const libc = bindLibc({
  __errno_location: { parameters: [], result: "pointer" },
  strerror: { parameters: ["i32"], result: "pointer" },
});
const errnoCell = new Int32Array(Deno.UnsafePointerView.getArrayBuffer(libc.__errno_location()!, 4));

/** This thread's errno. Read it right after the call that failed. */
export function errno(): number {
  return errnoCell[0];
}

/** A call's result, or the negative errno where it failed. */
export function checked(result: number | bigint): number {
  return result < 0 ? -errnoCell[0] : Number(result);
}

/** The C library's words for an errno of either sign. */
export function describeErrno(code: number): string {
  return Deno.UnsafePointerView.getCString(libc.strerror(Math.abs(code))!);
}

export function addressOf(bytes: ArrayBufferView): bigint {
  return Deno.UnsafePointer.value(Deno.UnsafePointer.of(bytes as Uint8Array<ArrayBuffer>));
}

/** The same flags serve `open`, `pipe2`, `socket` and the other calls that make a descriptor. */
export const CLOSE_ON_EXEC = 0x80000, NON_BLOCKING = 0x800;

export const Errno = {
  EPERM: 1,
  ENOENT: 2,
  ESRCH: 3,
  EINTR: 4,
  EIO: 5,
  ENXIO: 6,
  E2BIG: 7,
  ENOEXEC: 8,
  EBADF: 9,
  ECHILD: 10,
  EAGAIN: 11,
  ENOMEM: 12,
  EACCES: 13,
  EBUSY: 16,
  EEXIST: 17,
  EXDEV: 18,
  ENOTDIR: 20,
  EISDIR: 21,
  EINVAL: 22,
  ENFILE: 23,
  EMFILE: 24,
  ENOTTY: 25,
  ETXTBSY: 26,
  EFBIG: 27,
  ENOSPC: 28,
  ESPIPE: 29,
  EROFS: 30,
  EPIPE: 32,
  ENAMETOOLONG: 36,
  ENOLCK: 37,
  ENOSYS: 38,
  ENOTEMPTY: 39,
  ELOOP: 40,
  EOPNOTSUPP: 95,
  EADDRINUSE: 98,
  ECONNRESET: 104,
  ECONNREFUSED: 111,
  EDQUOT: 122,
} as const;

export const Signal = {
  HUP: 1,
  INT: 2,
  QUIT: 3,
  KILL: 9,
  USR1: 10,
  USR2: 12,
  PIPE: 13,
  ALRM: 14,
  TERM: 15,
  CONT: 18,
  STOP: 19,
  TSTP: 20,
  TTIN: 21,
  TTOU: 22,
  WINCH: 28,
} as const;
