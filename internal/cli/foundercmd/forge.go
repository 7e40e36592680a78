package foundercmd

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"github.com/gitcoin/gitcoin/internal/founder/genesis"
	"github.com/gitcoin/gitcoin/internal/founder/setup"
	"github.com/gitcoin/gitcoin/internal/founder/workflow"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/text/hint"
)

// chooseForge reads --forge, and refuses the flags that do not go with it.
func (f *initFlags) chooseForge(cmd *cobra.Command) (ledger.Forge, error) {
	switch forge, err := ledger.ParseForge(strings.TrimSpace(f.forge)); {
	case err != nil:
		return "", err
	case forge == ledger.Gitea && f.founder == "":
		return "", hint.With(errors.New("a ledger for Gitea or Forgejo is founded with no network, so nothing says who the founder is"), "give your login there with --founder LOGIN")
	case forge != ledger.NoForge:
		return forge, nil
	case f.founder == "":
		return "", hint.With(errors.New("with no forge, nothing says who the founder is"), "choose a name with --founder NAME")
	case cmd.Flags().Changed("founder-id"), cmd.Flags().Changed("tools"):
		return "", hint.With(errors.New("a ledger with no forge has no account ids and no workflows"), "leave out --founder-id and --tools")
	}
	return ledger.NoForge, nil
}

func explainGitea(w io.Writer, p ledger.Policy) {
	fmt.Fprintf(w, "\nOn Gitea and Forgejo, a workflow's own token cannot push to a protected branch. So\n"+
		"`gitcoin setup` stores the token of a bot account as a secret. Make that account, and\n"+
		"a token for it with the scopes %s.\n", setup.BotScopes)
	if p.Home == "" {
		fmt.Fprintln(w, "\nThe policy names no home, so a copy on another server would pass for the ledger's own.\n"+
			"To name one, found it anew with --home URL. Later, that takes a move.")
	}
}

func printNextOnGitea(w io.Writer, l *genesis.Ledger) {
	if !l.HasOrigin {
		fmt.Fprintf(w, "  git remote add origin %s   # a new, empty repository\n", cmp.Or(l.Genesis.Policy.Home, "URL"))
	}
	fmt.Fprintln(w, "  git push -u origin HEAD")
	fmt.Fprintln(w, "  gitcoin setup   # with your own token in GITEA_TOKEN; it asks for the bot's")
	fmt.Fprintf(w, "Then give the repository a runner with the label %s, or settle from cron.\n", workflow.RunnerLabel)
}
