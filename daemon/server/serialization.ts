/** Plain data as bytes, for another thread or process. */

// Loaded on demand: most launches need neither.
function v8(): typeof import("node:v8") {
  return process.getBuiltinModule("node:v8");
}

export function serialize(value: unknown): Uint8Array {
  const serializer = new (v8().Serializer)();
  serializer.writeHeader();
  serializer.writeValue(value);
  return serializer.releaseBuffer();
}

/** Only for bytes of a process that is trusted as much as this one. */
export function deserialize<T>(bytes: Uint8Array): T {
  const deserializer = new (v8().Deserializer)(bytes);
  deserializer.readHeader();
  return deserializer.readValue();
}
