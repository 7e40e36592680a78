package zkcmd

import (
	"errors"
	"fmt"
	"time"

	"github.com/spf13/cobra"
	"golang.org/x/crypto/ed25519"

	"github.com/gitcoin/gitcoin/internal/text"
	"github.com/gitcoin/gitcoin/internal/text/hint"
	"github.com/gitcoin/gitcoin/internal/text/terminal"
	"github.com/gitcoin/gitcoin/internal/zk"
	"github.com/gitcoin/gitcoin/internal/zk/local"
)

// historyFlags name a history on this machine.
type historyFlags struct {
	repos, heads []string
	before       string
}

func (f *historyFlags) register(cmd *cobra.Command) {
	cmd.Flags().StringArrayVar(&f.repos, "repo", []string{"."}, "the `folder` of a whole clone; repeat it for several")
	cmd.Flags().StringArrayVar(&f.heads, "head", nil, "the commit whose history counts, as an `id`, branch or tag; repeat it for \"one of these\"")
	cmd.Flags().StringVar(&f.before, "before", "", "go back from each head to its last commit before this `date`, such as 2026-01-31 (UTC)")
}

func (f *historyFlags) open(cmd *cobra.Command) (*local.Source, error) {
	var before time.Time
	if cmd.Flags().Changed("before") {
		var err error
		if before, err = parseDate(f.before); err != nil {
			return nil, err
		}
	}
	return local.Open(cmd.Context(), f.repos, f.heads, before)
}

func parseDate(s string) (time.Time, error) {
	for _, layout := range []string{time.DateOnly, time.RFC3339, "2006-01-02T15:04:05", time.DateTime, time.DateTime + " -0700"} {
		if t, err := time.Parse(layout, s); err == nil && !t.IsZero() {
			return t, nil
		}
	}
	return time.Time{}, hint.With(fmt.Errorf("%.60q is not a date", s), "write it as 2026-01-31, which is midnight UTC, or as 2026-01-31T12:00:00+01:00")
}

func keyringFlag(cmd *cobra.Command, path *string) {
	cmd.Flags().Func("keyring", "the `file` of exported OpenPGP keys whose commits count; the verifier chooses it", func(value string) error {
		// Beside flags that can be repeated, a second must not silently replace the first.
		if *path != "" {
			return errors.New("join the keyrings into one file")
		}
		*path = value
		return nil
	})
}

func statementFlags(cmd *cobra.Command, s *zk.Statement) {
	cmd.Flags().IntVar(&s.Min, "min", 0, "the least `number` of commits")
	cmd.Flags().StringVar(&s.Scope, "scope", "", "the verifier's `text`, which says what the proof is for")
	require(cmd, "min", "scope")
}

func progress(cmd *cobra.Command) zk.Progress {
	return terminal.Progress(cmd.ErrOrStderr(), "Reading commits")
}

// smallestRing is the least that a prover hides among, unless they say otherwise.
const smallestRing = 5

// proverFlags name a prover's key, and how well it must be hidden.
type proverFlags struct {
	keyFile string
	minRing int
	keys    []local.Key
}

func (f *proverFlags) register(cmd *cobra.Command) {
	cmd.Flags().StringVar(&f.keyFile, "key-file", "", "the `file` of the private key that signed the commits")
	cmd.Flags().IntVar(&f.minRing, "min-ring", smallestRing, "refuse to hide among fewer than this `number` of keys")
	require(cmd, "key-file")
}

// load comes before the history is read, so that a wrong file is told at once.
func (f *proverFlags) load(cmd *cobra.Command) (err error) {
	if f.minRing < 1 {
		return fmt.Errorf("--min-ring is %d, and must be 1 or more", f.minRing)
	}
	f.keys, err = local.ReadKeys(f.keyFile, asker(cmd))
	return err
}

// unlock asks for a passphrase only once the key is known to be able to prove.
func (f *proverFlags) unlock(cmd *cobra.Command, t *zk.Tally, least int) (ed25519.PrivateKey, error) {
	key, err := local.Choose(f.keys, t, least)
	if err != nil {
		return nil, err
	}
	if n := len(t.Ring(least)); n < f.minRing {
		err := fmt.Errorf("the ring would have only %s, fewer than %d, and so small a ring hides little", text.Count(n, "key"), f.minRing)
		return nil, hint.With(hint.Refused(err), "`gitcoin-zk survey` shows the ring at each number of commits; to go on with this one, add --min-ring %d", n)
	}
	return key.Unlock(asker(cmd))
}

func asker(cmd *cobra.Command) func(question string) ([]byte, error) {
	return terminal.NewPrompt(cmd.InOrStdin(), cmd.ErrOrStderr()).Asker(cmd.Context())
}
