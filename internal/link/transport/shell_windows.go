package transport

import (
	"os/exec"
	"syscall"
)

// shell passes the line as it stands, since cmd.exe has its own rules of quoting.
func shell(line string) *exec.Cmd {
	cmd := exec.Command("cmd.exe")
	cmd.SysProcAttr = &syscall.SysProcAttr{CmdLine: `cmd.exe /d /s /c "` + line + `"`}
	return cmd
}
