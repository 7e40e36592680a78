package stepcmd

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"
	"unicode/utf8"

	"github.com/spf13/cobra"

	"github.com/gitcoin/gitcoin/internal/chain"
	"github.com/gitcoin/gitcoin/internal/cli"
	"github.com/gitcoin/gitcoin/internal/git/gitdb"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/internal/site/snapshot"
	"github.com/gitcoin/gitcoin/internal/step"
	"github.com/gitcoin/gitcoin/internal/text"
	"github.com/gitcoin/gitcoin/internal/text/hint"
	"github.com/gitcoin/gitcoin/internal/text/terminal"
	"github.com/gitcoin/gitcoin/internal/text/textfile"
	"github.com/gitcoin/gitcoin/pkg/txbody"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

type validateFlags struct {
	repo, base, head string
	author           ledger.Account
	bodyFile, ledger string
	json             bool
}

// Validate returns the command validate-tx.
func Validate() *cobra.Command {
	var f validateFlags
	cmd := command("validate-tx", `Judges a pull request: a transfer, a key, a policy or any other change.

With --head it judges a branch of a clone, touches no network, and exits with 0
if the proposal is valid, 1 if it is refused, and 2 if it could not be judged.
With no flags it sets validate-tx/validate and the labels, and comments.`, f.asStep)
	cmd.Example = "  validate-tx --repo . --base main --head tx-alice --author alice\n  validate-tx --dry-run"
	asStep := cmd.RunE
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		for _, name := range []string{"repo", "base", "head", "author", "author-id", "body-file", "json"} {
			if cmd.Flags().Changed(name) {
				return f.offline(cmd)
			}
		}
		return asStep(cmd, args)
	}
	flags := cmd.Flags()
	flags.StringVar(&f.repo, "repo", ".", "the `folder` of a clone")
	flags.StringVar(&f.base, "base", "main", "the `revision` of the ledger to judge against")
	flags.StringVar(&f.head, "head", "", "the `revision` that is proposed")
	flags.StringVar(&f.author.Login, "author", "", "the `login` that opens the pull request")
	flags.Int64Var(&f.author.ID, "author-id", 0, "the author's numeric account `id`")
	flags.StringVar(&f.bodyFile, "body-file", "", "a `file` with the pull request's body, or - (default: the body in its commits)")
	flags.StringVar(&f.ledger, "ledger", "", "also check this published ledger.json, a `file or URL`, against the block that it names")
	flags.BoolVar(&f.json, "json", false, "print the verdict as JSON")
	return cmd
}

func (f *validateFlags) asStep(ctx context.Context, s *step.Step, pull int) error {
	if err := s.Validate(ctx, pull); err != nil || f.ledger == "" {
		return err
	}
	// After the verdict, since a wrong site is no fault of the pull request's.
	tip, err := s.Tip(ctx)
	if err != nil {
		return err
	}
	return f.checkPublished(ctx, s.Repo, tip)
}

func (f *validateFlags) checkPublished(ctx context.Context, repo *gitdb.Repo, tip object.ID) error {
	findings, err := snapshot.CheckPublished(ctx, repo, tip, f.ledger)
	if err != nil || findings == nil {
		return err
	}
	return &ledger.Refusal{Rule: findings[0].Rule, Message: findings[0].Message, Hint: "trust the clone and not the site, and tell the ledger's maintainers"}
}

// A verdict is what validate-tx prints.
type verdict struct {
	Valid    bool        `json:"valid"`
	Kind     ledger.Kind `json:"kind"`
	Title    string      `json:"title,omitempty"`
	Proposal string      `json:"proposal_id,omitempty"`
	Rule     ledger.Rule `json:"rule,omitempty"`
	Message  string      `json:"message,omitempty"`
	Hint     string      `json:"hint,omitempty"`
}

func (f *validateFlags) offline(cmd *cobra.Command) error {
	if f.head == "" || f.author.Login == "" || f.author.ID < 0 {
		return hint.With(errors.New("judging a branch needs --head and --author, and an --author-id is positive"), "see `validate-tx --help`")
	}
	if err := utxo.CheckName(strings.TrimSuffix(f.author.Login, "[bot]")); err != nil {
		return hint.With(err, "give --author the bare login, such as alice")
	}
	v, unit, err := f.judge(cmd.Context(), cmd.InOrStdin())
	var result verdict
	if r := ledger.AsRefusal(err); r != nil {
		result = verdict{Kind: r.Kind, Rule: r.Rule, Message: r.Message, Hint: r.Hint}
	} else if err != nil {
		return err
	} else {
		result = verdict{Valid: true, Kind: v.Kind, Title: v.Title(), Proposal: v.ID.String()}
	}
	out := cmd.OutOrStdout()
	switch paint := terminal.PaletteFor(out); {
	case f.json:
		err = cli.JSON(out, result)
	case result.Valid:
		_, err = fmt.Fprintf(out, "%s %s\nproposal %s\n", paint.Good("valid"), text.InUnit(result.Title, unit), result.Proposal)
	default:
		_, err = fmt.Fprintf(out, "%s (%s): %s\n", paint.Bad("refused"), result.Rule, text.Line(result.Message))
		fmt.Fprintln(cmd.ErrOrStderr(), "hint:", result.Hint)
	}
	if err == nil && !result.Valid {
		return cli.Exit(cli.ExitRefused)
	}
	return err
}

// judge also returns what the ledger calls its unit.
func (f *validateFlags) judge(ctx context.Context, stdin io.Reader) (_ *ledger.Verdict, unit string, _ error) {
	repo, err := gitdb.Open(ctx, f.repo)
	if err != nil {
		return nil, "", err
	}
	defer repo.Close()
	base, errBase := repo.Resolve(ctx, f.base)
	head, errHead := repo.Resolve(ctx, f.head)
	if err := errors.Join(errBase, errHead); err != nil {
		return nil, "", err
	}
	c, err := chain.At(repo, base)
	if err != nil {
		return nil, "", err
	}
	state, err := c.State()
	if err != nil {
		return nil, "", err
	}
	body, err := f.body(c, head, stdin)
	if err != nil {
		return nil, "", err
	}
	v, err := c.Judge(state, head, f.author, body)
	if err == nil && f.ledger != "" {
		err = f.checkPublished(ctx, repo, base)
	}
	return v, state.Policy.Unit(), err
}

func (f *validateFlags) body(c *chain.Chain, head object.ID, stdin io.Reader) (string, error) {
	if f.bodyFile == "" {
		p, err := c.Proposal(head)
		if err != nil {
			return "", err
		}
		return chain.CarriedBody(p), nil
	}
	if f.bodyFile != "-" {
		file, err := os.Open(f.bodyFile)
		if err != nil {
			return "", hint.With(err, "name a file that holds the pull request's body, or leave --body-file out")
		}
		defer file.Close()
		stdin = file
	}
	// No encoding takes more bytes for the longest body, its mark and its CRs.
	const limit = 2 * utf8.UTFMax * (txbody.MaxLength + 1)
	data, err := io.ReadAll(io.LimitReader(stdin, limit+1))
	if err != nil {
		return "", err
	}
	if len(data) > limit {
		return "", ledger.Refuse(ledger.RuleTooLarge, "%v", txbody.ErrTooLong)
	}
	if utf8.Valid(data) && !bytes.Contains(data, []byte{0}) {
		return string(data), nil // exactly what the forge would hand to the step
	}
	decoded, err := textfile.Decode(data)
	if err != nil {
		return "", ledger.Refuse(ledger.RuleBody, "the body cannot be read: %v", err)
	}
	return decoded.Content, nil
}
