export interface BytePorts {
  readByte(port: number): number;
  writeByte(port: number, value: number): void;
}

/** Makes a value when it is first asked for. */
export function lazy<T>(create: () => T): () => T {
  let value: T | undefined;
  return () => value ??= create();
}

/** Ports whose device is made at the first access, so that requests which never use it pay nothing. */
export function portsOf(device: () => BytePorts): BytePorts {
  return {
    readByte: (port) => device().readByte(port),
    writeByte: (port, value) => device().writeByte(port, value),
  };
}
