package slurm

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
)

var plainWord = regexp.MustCompile(`^[A-Za-z0-9_@%+=:,./-]+$`)

// Quote returns words as a POSIX shell must see them to leave them as they are.
func Quote(words ...string) string {
	quoted := make([]string, len(words))
	for i, word := range words {
		if quoted[i] = word; !plainWord.MatchString(word) {
			quoted[i] = "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
		}
	}
	return strings.Join(quoted, " ")
}

// shardTemplate takes the folder, the number of shards and cartan's arguments.
// It has no srun, so that a signal for the batch shell is enough.
const shardTemplate = `#!/bin/sh
#SBATCH --job-name=cartan
#SBATCH --nodes=1
#SBATCH --ntasks=1
#SBATCH --requeue
#SBATCH --signal=B:USR1@60

# The argument lifts indices past the cluster's limit on an array.
shard=$((${SLURM_ARRAY_TASK_ID:-0} + ${1:-0}))
cd %[1]s || exit 1
exec >>"logs/$shard.log" 2>&1
[ -e "parts/$shard.npz" ] && exit 0
checkpoint=checkpoints/$shard
fresh=checkpoints/$shard.npz
rm -f "$fresh"
echo "shard $shard/%[2]d starts on $(uname -n) at $(date)"

# USR1 comes before the time limit, and TERM when the job is cancelled or preempted.
pid= late= signalled=
stop() {
  signalled=1
  [ -z "$pid" ] || kill -TERM "$pid" 2>/dev/null
}
trap 'late=1; stop' USR1
trap stop TERM
before=$(head -c 68 "$checkpoint" 2>/dev/null | cksum)
./cartan run %[3]s --shard "$shard/%[2]d" \
  --threads "${SLURM_CPUS_ON_NODE:-${SLURM_CPUS_PER_TASK:-1}}" --checkpoint "$checkpoint" -o "$fresh" &
pid=$!
[ -z "$signalled" ] || stop
# A signal ends a wait, but not yet the run.
while signalled=; wait "$pid"; status=$?; [ -n "$signalled" ] && kill -0 "$pid" 2>/dev/null; do :; done

# Status 1 with a part means that members failed, which is a result too.
if [ "$status" -le 1 ] && [ -e "$fresh" ]; then
  mv "$fresh" "parts/$shard.npz" && rm -f "$checkpoint"
  exit
fi
rm -f "$fresh"
# Without progress, going back to the queue would never end.
if [ -n "$late" ] && [ "$before" != "$(head -c 68 "$checkpoint" 2>/dev/null | cksum)" ]; then
  echo "the time limit is near: back to the queue"
  job=$SLURM_JOB_ID
  [ -z "$SLURM_ARRAY_JOB_ID" ] || job=${SLURM_ARRAY_JOB_ID}_$SLURM_ARRAY_TASK_ID
  scontrol requeue "$job"
fi
echo "shard $shard/%[2]d ended with status $status"
exit "$status"
`

// mergeTemplate takes the folder, the number of the attempt and the outputs.
const mergeTemplate = `#!/bin/sh
#SBATCH --job-name=cartan-merge
#SBATCH --nodes=1
#SBATCH --ntasks=1
#SBATCH --requeue

cd %[1]s || exit 1
log=logs/merge-%[2]d
./cartan merge %[3]s parts >"$log.out" 2>"$log.log"
status=$?
# From 128 on it was interrupted, and may yet be requeued.
[ "$status" -ge 128 ] || { echo "$status" >"$log.new" && mv "$log.new" "$log.status"; }
exit "$status"
`

func (r *Run) shardScript() string {
	return fmt.Sprintf(shardTemplate, Quote(r.Folder()), r.Shards, Quote(r.Arguments...))
}

func (r *Run) mergeScript(attempt int) string {
	return fmt.Sprintf(mergeTemplate, Quote(r.Folder()), attempt, OutputFlags(r.Outputs))
}

// OutputFlags returns a quoted -o for each path.
func OutputFlags(paths []string) (flags string) {
	for _, path := range paths {
		flags += " -o " + Quote(path)
	}
	return strings.TrimSpace(flags)
}

// sbatchArguments puts the user's options after our defaults and before what the
// plan relies on, since the last of two counts.
func (r *Run) sbatchArguments(clusters string, rest ...string) []string {
	// The scripts keep their own logs, so this one gets only what Slurm says. Its
	// name is a pattern, in which a backslash cannot be escaped.
	log := strings.ReplaceAll(r.path("logs/slurm.log"), "%", "%%")
	if strings.Contains(log, `\`) {
		log = "/dev/null"
	}
	_, options := splitClusters(r.Options)
	return slices.Concat([]string{"--output=" + log, "--open-mode=append"}, options, []string{"--parsable", "--chdir=" + r.Folder()}, on(clusters, rest...))
}

func (r *Run) shardArguments(clusters string, a array) []string {
	script := []string{r.path("shard.sh"), fmt.Sprint(a.Offset)}
	if a.Plain {
		return r.sbatchArguments(clusters, script...)
	}
	return r.sbatchArguments(clusters, append([]string{"--array=" + ranges(a.Shards, a.Offset)}, script...)...)
}

// mergeArguments waits for the jobs however they end. With afterok, one lost
// shard would leave the merge in the queue for ever, instead of being named by it.
func (r *Run) mergeArguments(clusters string, after []string) []string {
	if len(after) == 0 {
		return r.sbatchArguments(clusters, r.path("merge.sh"))
	}
	return r.sbatchArguments(clusters, "--dependency=afterany:"+strings.Join(after, ":"), r.path("merge.sh"))
}

// ranges writes rising numbers, less an offset, as in 1-3,7.
func ranges(numbers []int, offset int) string {
	var list []string
	for len(numbers) > 0 {
		n := 1
		for n < len(numbers) && numbers[n] == numbers[0]+n {
			n++
		}
		text := fmt.Sprint(numbers[0] - offset)
		if n > 1 {
			text += fmt.Sprint("-", numbers[n-1]-offset)
		}
		list, numbers = append(list, text), numbers[n:]
	}
	return strings.Join(list, ",")
}
