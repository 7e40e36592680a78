package settle

import (
	"context"
	"errors"
	"slices"

	"github.com/gitcoin/gitcoin/internal/audit"
	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/internal/step/notify"
)

// listAlarms returns the issues that settle has opened for a failed history, oldest first.
func listAlarms(ctx context.Context, f forge.Forge) ([]forge.Issue, error) {
	traits := f.Traits()
	issues, err := f.IssuesBy(ctx, traits.Bot.Login)
	if err != nil {
		return nil, err
	}
	return slices.DeleteFunc(issues, func(issue forge.Issue) bool {
		return !traits.IsBot(issue.Author) || !notify.IsAlarm(issue.Body)
	}), nil
}

// raiseAlarm leaves exactly one alarm open, about this fault.
func raiseAlarm(ctx context.Context, f forge.Forge, fault *audit.Finding) error {
	alarms, err := listAlarms(ctx, f)
	if err != nil {
		return err
	}
	alarms = slices.DeleteFunc(alarms, func(issue forge.Issue) bool {
		return !issue.Open && !notify.IsAlarmAbout(issue.Body, fault.Commit)
	})
	if len(alarms) == 0 {
		body, err := alarmBody(ctx, f, fault)
		if err != nil {
			return err
		}
		_, err = f.OpenIssue(ctx, notify.AlarmTitle, body)
		return err
	}

	kept := alarms[0]
	if !notify.IsAlarmAbout(kept.Body, fault.Commit) {
		body, err := alarmBody(ctx, f, fault)
		if err != nil {
			return err
		}
		if err := f.EditIssue(ctx, kept.Number, notify.AlarmTitle, body); err != nil {
			return err
		}
	}
	var errs []error
	if !kept.Open {
		errs = append(errs, f.ReopenIssue(ctx, kept.Number))
	}
	// Two runs that raced may each have opened one.
	for _, duplicate := range alarms[1:] {
		if duplicate.Open {
			errs = append(errs, f.CloseIssue(ctx, duplicate.Number, forge.NotPlanned))
		}
	}
	return errors.Join(errs...)
}

func alarmBody(ctx context.Context, f forge.Forge, fault *audit.Finding) (string, error) {
	repo, err := f.Repository(ctx)
	if err != nil {
		return "", err
	}
	return notify.Alarm(repo, fault.Commit, fault.Rule, fault.Message), nil
}

// closeAlarms closes every open alarm, and says at which tip the history passes.
func closeAlarms(ctx context.Context, f forge.Forge, tip object.ID) error {
	alarms, err := listAlarms(ctx, f)
	if err != nil {
		return err
	}
	for _, alarm := range alarms {
		if !alarm.Open {
			continue
		}
		if err := f.CloseIssue(ctx, alarm.Number, forge.Completed); err != nil {
			return err
		}
		if err := f.Comment(ctx, alarm.Number, notify.AllClear(tip)); err != nil {
			return err
		}
	}
	return nil
}
