package setup

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/founder/workflow"
)

func (l *Ledger) toolsByHand() string {
	return "push that commit to a public repository, or pin another with `gitcoin workflows --tools OWNER/NAME@COMMIT`"
}

// tools looks for the pinned action where a run would.
func (l *Ledger) tools(ctx context.Context) (Item, error) {
	tools := l.Workflows.Tools
	if !l.Workflows.Ready() {
		return Item{Found: noWorkflow}, nil
	} else if tools.Own() {
		return Item{Found: "they are in this repository"}, nil
	}
	item := Item{Manual: l.toolsByHand()}
	switch home, err := l.Settings.FindFolder(ctx, tools.Repository, tools.Commit.String(), workflow.ActionDir); {
	case errors.Is(err, forge.ErrNotFound):
		item.Found = fmt.Sprintf("GitHub has no %s at %s", workflow.ActionDir, tools)
	case err != nil:
		return Item{}, err
	case home.Private:
		item.Found = tools.Repository + " is private, so no run can fetch it"
	case !strings.EqualFold(home.FullName, tools.Repository):
		item.Found = fmt.Sprintf("%s is now %s, and a run follows no rename", tools.Repository, home.FullName)
		item.Manual = fmt.Sprintf("run `gitcoin workflows --tools %s@%s`, and get its files onto the default branch", home.FullName, tools.Commit)
	default:
		item = Item{Found: tools.String() + " is public"}
	}
	return item, nil
}

func (l *Ledger) permissionsByHand() string {
	return fmt.Sprintf("at %s/settings/actions, or in its organization's settings, turn Actions on and allow the actions that the workflows use", l.Repository.URL)
}

func (l *Ledger) permissions(ctx context.Context) (Item, error) {
	actions, err := l.Settings.Actions(ctx)
	if err != nil {
		return Item{}, err
	}
	owner, _, _ := strings.Cut(l.Repository.FullName, "/")
	barred := slices.DeleteFunc(l.Workflows.Actions(), func(action string) bool { return actions.Allows(owner, action) })
	switch {
	case actions.Off:
		return Item{Found: "Actions is turned off", Manual: l.permissionsByHand()}, nil
	case len(barred) > 0:
		for i, action := range barred {
			name, _, _ := strings.Cut(action, "@")
			barred[i] = name + "@*"
		}
		return Item{Found: "not allowed: " + strings.Join(slices.Compact(barred), ", "), Manual: l.permissionsByHand()}, nil
	case actions.EnterpriseServer != "":
		return Item{
			Found:   "the workflows are written for github.com: GitHub Enterprise Server has no runner ubuntu-latest of its own, and cannot run their Pages actions",
			Manual:  "give a runner that label, and show the explorer with `gitcoin serve`; once a run of settle has passed, " + l.protectionByHand(),
			Unknown: true,
		}, nil
	}
	return Item{Found: "each action of the workflows is allowed"}, nil
}
