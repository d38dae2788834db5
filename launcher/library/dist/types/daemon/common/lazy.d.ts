export interface BytePorts {
    readByte(port: number): number;
    writeByte(port: number, value: number): void;
}
/** Makes a value when it is first asked for. */
export declare function lazy<T>(create: () => T): () => T;
/** Ports whose device is made at the first access, so that requests which never use it pay nothing. */
export declare function portsOf(device: () => BytePorts): BytePorts;
