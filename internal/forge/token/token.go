// Package token finds the user's API token for a host, and gives no host a
// token that is meant for another.
package token

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/gitcoin/gitcoin/internal/text/hint"
	"github.com/gitcoin/gitcoin/internal/text/textfile"
)

// FileName is where the Python tools keep a token, at the top of the work tree.
const FileName = "GH_TOKEN.txt"

const (
	maxSize   = 16 << 10
	ghTimeout = 30 * time.Second
)

var variables = []string{"GH_TOKEN", "GITHUB_TOKEN"}

// A Token is a secret and where it came from. The zero Token is none.
type Token struct {
	// Source is a variable's name, "gh auth token" or a file's path.
	Source string
	// secret is behind a pointer, so that no format verb prints it.
	secret *string
}

// Found reports whether there is a token.
func (t Token) Found() bool { return t.secret != nil }

// Secret returns the token itself, or "" if there is none.
func (t Token) Secret() string {
	if t.secret == nil {
		return ""
	}
	return *t.secret
}

// Find returns the token for a GitHub, such as "github.com", or the zero Token.
//
// Neither a variable nor a file says whose token it holds, so those serve only
// the user's home host, and never one that a remote merely names. The gh
// command keeps tokens by host, and is asked about any. Dir holds [FileName].
func Find(ctx context.Context, host string, home bool, dir string) (Token, error) {
	for _, name := range variables {
		if value := os.Getenv(name); home && strings.TrimSpace(value) != "" {
			return Parse(textfile.Text{Content: value}, name)
		}
	}
	if t := askGH(ctx, host); t.Found() || !home || dir == "" {
		return t, nil
	}
	path := filepath.Join(dir, FileName)
	t, err := textfile.Read(path, maxSize)
	if errors.Is(err, fs.ErrNotExist) {
		return Token{}, nil
	} else if err != nil {
		return Token{}, err
	}
	return Parse(t, path)
}

// Parse reads a token. Its errors never quote it.
func Parse(t textfile.Text, source string) (Token, error) {
	const allowed = "0123456789abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ_-."
	secret := t.Word()
	if secret == "" {
		return Token{}, hint.With(fmt.Errorf("%s is empty", source), "put the token in it, or remove it")
	}
	if strings.Trim(secret, allowed) != "" {
		return Token{}, hint.With(fmt.Errorf("%s holds a space, a second line or a sign that no token has", source), "leave only the token in it")
	}
	return Token{Source: source, secret: &secret}, nil
}

// askGH takes a gh that is absent or logged out for no token.
func askGH(ctx context.Context, host string) Token {
	ctx, cancel := context.WithTimeout(ctx, ghTimeout)
	defer cancel()
	cmd := exec.CommandContext(ctx, "gh", "auth", "token", "--hostname", host)
	// With one of these set, gh would answer with it for whatever host is named.
	cmd.Env = slices.DeleteFunc(os.Environ(), func(variable string) bool {
		name, _, _ := strings.Cut(strings.ToUpper(variable), "=")
		return slices.Contains(variables, strings.Replace(name, "_ENTERPRISE_", "_", 1))
	})
	cmd.WaitDelay = time.Second
	out, err := cmd.Output()
	if err != nil {
		return Token{}
	}
	t, _ := Parse(textfile.Text{Content: string(out)}, "gh auth token")
	return t
}
