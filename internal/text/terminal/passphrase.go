package terminal

import (
	"context"
	"fmt"
	"os"
	"strings"

	"github.com/gitcoin/gitcoin/internal/text/textfile"
)

// PassphraseVariable names a file whose first line is the passphrase of the
// user's key. A script uses it, since others can read a command's arguments.
const PassphraseVariable = "GITCOIN_PASSPHRASE_FILE" //nolint:gosec // the name of a variable

const maxPassphraseFile = 4 << 10

// Asker returns what gets the passphrase of a key: from the file that
// [PassphraseVariable] names, or else by [Prompt.Secret].
func (p *Prompt) Asker(ctx context.Context) func(string) ([]byte, error) {
	return func(question string) ([]byte, error) {
		if path := os.Getenv(PassphraseVariable); path != "" {
			return p.passphraseIn(path)
		}
		return p.Secret(ctx, question)
	}
}

// passphraseIn reads the file only once, since it may be a pipe.
func (p *Prompt) passphraseIn(path string) ([]byte, error) {
	if p.passphrase != "" {
		return []byte(p.passphrase), nil
	}
	// No error has the path, since it may be the passphrase itself.
	file, err := os.Open(path)
	if err != nil {
		return nil, fmt.Errorf("%s names no file that can be read", PassphraseVariable)
	}
	defer file.Close()
	t, err := textfile.ReadFrom(file, "the file that "+PassphraseVariable+" names", maxPassphraseFile)
	if err != nil {
		return nil, err
	}
	p.passphrase, _, _ = strings.Cut(t.Content, "\n")
	if p.passphrase == "" {
		return nil, fmt.Errorf("the file that %s names has nothing on its first line", PassphraseVariable)
	}
	return []byte(p.passphrase), nil
}
