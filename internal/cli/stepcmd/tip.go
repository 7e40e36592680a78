package stepcmd

import (
	"github.com/spf13/cobra"

	"github.com/gitcoin/gitcoin/internal/step/tip"
)

// AnswerTip returns the command gitcoin answer-tip, which no person types. The
// caller brings the reader of amounts, so that the other steps start without it.
func AnswerTip(jar tip.Jar) *cobra.Command {
	cmd := &cobra.Command{
		Use:    "answer-tip",
		Hidden: true,
		Short:  "Reply to a comment that says /tip or /bounty, as a workflow step",
		Long: "Replies once to a comment that says /tip or /bounty, with the link that pays it,\n" +
			"and tells a bounty's arbiter when its issue is closed. It moves no coin.\n" +
			"`gitcoin workflows` writes its workflow.\n" + asStep,
		Example: "  gitcoin answer-tip --ledger OWNER/ledger",
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			env, err := loadEnv(cmd)
			if err != nil {
				return err
			}
			return env.AnswerTip(cmd.Context(), cmd.OutOrStdout(), jar)
		},
	}
	cmd.Flags().StringVar(&jar.Repository, "ledger", "", "the ledger's repository, as `OWNER/NAME` (default: this one)")
	return cmd
}
