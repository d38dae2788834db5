import { configPath, type DaemonSettings, DEFAULT_DAEMON_SETTINGS, loadConfig } from "../request/config.ts";
import { RequestEnd } from "../request/outcome.ts";

/** A faulty file gives the defaults here; each launch reports the fault to its caller. */
export function readDaemonSettings(): DaemonSettings {
  const path = configPath((name) => Deno.env.get(name));
  try {
    const config = path && loadConfig(path, { home: undefined, isCodePage: () => true });
    return config ? config.daemon : DEFAULT_DAEMON_SETTINGS;
  } catch (error) {
    if (error instanceof RequestEnd) return DEFAULT_DAEMON_SETTINGS;
    throw error;
  }
}
