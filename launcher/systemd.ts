/** User units that start the daemon at the first `dos`, outside that caller's cgroup and limits. */
export function systemdUnits(dosd: string): { socket: string; service: string } {
  const quoted = `"${dosd.replace(/["\\]/g, "\\$&").replaceAll("%", "%%")}"`;
  return {
    socket: `[Unit]
Description=DOS subsystem socket
Documentation=man:dosd(1)

[Socket]
ListenStream=%t/dosd/socket
SocketMode=0600
DirectoryMode=0700

[Install]
WantedBy=sockets.target`,
    service: `[Unit]
Description=DOS subsystem
Documentation=man:dosd(1)
Requires=dosd.socket

[Service]
ExecStart=${quoted} start --foreground`,
  };
}
