package session

import (
	"cmp"
	"context"
	"net"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/gitcoin/gitcoin/internal/git/clone"
)

// sshTimeout bounds the commands that a configuration of ssh may run.
const sshTimeout = 5 * time.Second

var (
	// plainName is what ssh can take neither for an option nor for a shell's syntax.
	plainName    = regexp.MustCompile(`^\w[\w.-]*$`)
	hostnameLine = regexp.MustCompile(`(?m)^hostname (\S+)`)
)

// resolveAddress is [parseAddress], with an SSH alias taken for the host that
// it leads to. Git still reaches that through the alias, which picks the key.
func resolveAddress(ctx context.Context, c *clone.Clone, remote string, home Host) address {
	a := parseAddress(remote, home)
	u, err := parseURL(remote)
	if err != nil || a.sshPrefix == "" || hostAt("https", u.Hostname()) == home {
		return a
	}
	// An IP address or a bare name is a tunnel or a jump, and not what a forge is called.
	if name := realHost(ctx, sshCommands(ctx, c), u); strings.Contains(name, ".") && net.ParseIP(name) == nil {
		a.host = parseAddress("ssh://"+name+"/"+a.repository, home).host
	}
	return a
}

// sshCommands returns the ways to start ssh as git would, in order.
func sshCommands(ctx context.Context, c *clone.Clone) [][]string {
	var commands [][]string
	if line := cmp.Or(os.Getenv("GIT_SSH_COMMAND"), c.Config(ctx, "core.sshCommand")); line != "" {
		commands = append(commands, []string{"sh", "-c", line + ` "$@"`, "ssh"})
	} else if program := os.Getenv("GIT_SSH"); program != "" {
		commands = append(commands, []string{program})
	}
	// Windows may have no sh to run the above. And git's own ssh there looks for
	// its configuration under HOME, which the one on the path does not.
	commands = append(commands, []string{"ssh"})
	if home := os.Getenv("HOME"); home != "" {
		commands = append(commands, []string{"ssh", "-F", filepath.Join(home, ".ssh", "config")})
	}
	return commands
}

// realHost returns the host that an alias stands for, or "" if it is no alias.
// With -G, ssh prints its settings for a host and does not connect.
func realHost(ctx context.Context, commands [][]string, u *url.URL) string {
	alias, user := u.Hostname(), u.User.Username()
	if !plainName.MatchString(alias) {
		return ""
	}
	args := []string{"-G"}
	if plainName.MatchString(user) {
		args = append(args, "-l", user)
	}
	if u.Port() != "" {
		args = append(args, "-p", u.Port())
	}
	ctx, cancel := context.WithTimeout(ctx, sshTimeout)
	defer cancel()
	for _, command := range commands {
		cmd := exec.CommandContext(ctx, command[0], slices.Concat(command[1:], args, []string{alias})...)
		cmd.WaitDelay = time.Second
		out, _ := cmd.Output() // an ssh that fails names no host
		if m := hostnameLine.FindSubmatch(out); m != nil && !strings.EqualFold(string(m[1]), alias) {
			return strings.TrimSuffix(string(m[1]), ".")
		}
	}
	return ""
}
