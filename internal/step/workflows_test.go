package step_test

import (
	"strings"
	"testing"

	"github.com/gitcoin/gitcoin/internal/sandbox/community"
	"github.com/gitcoin/gitcoin/internal/step"
)

func TestAClientThatCannotStartWorkflowsSaysSo(t *testing.T) {
	w := newWorld(t, community.Config{})
	s := new(step.Step).Use(bare{Forge: w.Founder.Client})
	err := s.Start(ctx, step.WorkflowSettle)
	if err == nil || !strings.Contains(err.Error(), "cannot start settle.yml") {
		t.Errorf("got %v", err)
	}
}
