package runner

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/internal/sandbox/local"
	"github.com/gitcoin/gitcoin/internal/step"
)

// DeployPauses part the tries of the job that deploys the site, as in its file.
var DeployPauses = []time.Duration{time.Minute, 3 * time.Minute}

// publish plays the Pages workflow, whose deploys spend the ledger's requests too.
func (r *Runner) publish(ctx context.Context, s *step.Step, commit string) error {
	built, err := object.ParseID(commit)
	if err == nil && r.Pages != nil {
		err = r.Pages(ctx)
	}
	if err != nil {
		return err
	}
	if err := s.Republish(ctx, built); err != nil {
		fmt.Fprintln(s.Log, "The site may stay behind:", err)
	}
	token, err := r.Forge.JobToken(r.Repository, local.Permissions{"pages": local.Write})
	if err != nil {
		return err
	}
	defer r.Forge.Revoke(token)
	for try := 0; ; try++ {
		switch err := r.Forge.Deploy(ctx, token, r.Repository, commit); {
		case errors.Is(err, forge.ErrNotFound):
			return nil // this ledger has no site
		case err == nil || try == len(DeployPauses):
			return err
		}
		r.Forge.Advance(DeployPauses[try])
	}
}
