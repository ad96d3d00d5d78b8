# Where the chunks of groups are fitted: in this process, or as futures on the user's plan.

# A chunk is long enough to repay the start of a future, and short enough that little waits in memory or is lost with a
# worker. Each worker gets several, so that they finish at about the same time.
chunk_rules <- list(groups = 1000, rows = 1e6, for_each_worker = 4)

# The numbers of the groups in each chunk, of which there are at least about `count`.
cut_into_chunks <- function(sizes, count = 1, least = 1) {
  most <- min(chunk_rules$groups, ceiling(length(sizes) / count))
  loads <- pmax(1, most * pmin(sizes / chunk_rules$rows, 1 / least))
  unname(split(seq_along(sizes), as.integer((cumsum(loads) - loads) %/% most)))
}

take_chunk <- function(groups, members) list(parts = lapply(members, groups$part), calls = lapply(members, groups$call))

# A function to call with the numbers and the outcomes of the groups of each chunk as it ends. Whoever listens for
# progress has loaded progressr.
chunk_watcher <- function(count, frame) {
  advance <- if (isNamespaceLoaded("progressr")) progressr::progressor(count, envir = frame)
  function(members, outcomes) {
    force(outcomes)
    if (members[1] == 1 && length(members) >= telling_count) refuse_shared_fault(outcomes)
    if (!is.null(advance)) advance(amount = length(members))
    outcomes
  }
}

# So many groups with the same mistake in the arguments speak for the rest.
telling_count <- 100

fit_here <- function(groups, job) {
  watch <- chunk_watcher(length(groups$sizes), environment())
  threads <- usable_threads(job$values[["control"]]$threads)
  chunks <- cut_into_chunks(groups$sizes, least = threads)
  do.call(c, lapply(chunks, function(members) watch(members, fit_chunk(take_chunk(groups, members), job))))
}

# A plan is set by a call, which loads future, or by a setting that future reads as it loads.
has_future_plan <- function() {
  may_have <- isNamespaceLoaded("future") || !is.null(getOption("future.plan")) || nzchar(Sys.getenv("R_FUTURE_PLAN"))
  may_have && requireNamespace("future", quietly = TRUE) && !inherits(future::plan(), "sequential")
}

# The plan decides where each future runs. One is made only when there is room for it, so few chunks wait in memory.
fit_on_workers <- function(groups, job) {
  watch <- chunk_watcher(length(groups$sizes), environment())
  workers <- future::nbrOfWorkers()
  chunks <- cut_into_chunks(groups$sizes, chunk_rules$for_each_worker * if (is.finite(workers)) workers else 25)
  launch <- chunk_launcher(groups, job)
  plan <- future::plan("list")
  on.exit(if (!identical(plan, future::plan("list"))) future::plan(plan, .init = FALSE), add = TRUE)
  futures <- outcomes <- vector("list", length(chunks))
  running <- function() which(!vapply(futures, is.null, NA))
  collect <- function(chunk) {
    outcomes[[chunk]] <<- watch(chunks[[chunk]], chunk_outcomes(futures[[chunk]], length(chunks[[chunk]])))
    futures[chunk] <<- list(NULL)
  }
  collect_until <- function(is_enough) {
    repeat {
      for (chunk in running()) if (has_ended(futures[[chunk]])) collect(chunk)
      if (length(running()) == 0 || is_enough()) break
      Sys.sleep(0.01)
    }
  }
  for (chunk in seq_along(chunks)) {
    collect_until(has_free_worker)
    future <- launch(chunks[[chunk]])
    if (is_error(future)) {
      collect_until(function() FALSE)
      if (drop_dead_workers()) future <- launch(chunks[[chunk]])
    }
    futures[[chunk]] <- future
  }
  collect_until(function() FALSE)
  do.call(c, outcomes)
}

# future() goes on offering work to a dead node of a cluster that it cannot start again. This leaves those out of the
# plan, which must be idle, and says whether that leaves a new one.
drop_dead_workers <- function() {
  plan <- future::plan("list")
  nodes <- formals(plan[[1]])$workers
  if (!inherits(nodes, "cluster")) {
    return(FALSE)
  }
  answers <- function(node) or_else(isTRUE(parallel::clusterCall(nodes[node], isTRUE, TRUE)[[1]]), FALSE)
  is_alive <- vapply(seq_along(nodes), answers, NA)
  if (all(is_alive) || !any(is_alive)) {
    return(FALSE)
  }
  future::plan(c(list(future::tweak(future::cluster, workers = nodes[is_alive])), plan[-1]))
  TRUE
}

# future() could do the waiting, but would then take a dead worker for a free one. A plan need not know the answer.
has_free_worker <- function() {
  or_else(future::nbrOfFreeWorkers() > 0, TRUE)
}

or_future_error <- function(work) tryCatch(work, FutureError = identity)

has_ended <- function(future) is_error(future) || !isFALSE(or_future_error(future::resolved(future)))

chunk_outcomes <- function(future, count) {
  outcomes <- if (is_error(future)) future else or_future_error(future::value(future))
  if (!is_error(outcomes)) {
    return(outcomes)
  }
  lost <- new_condition("error", "worker", "A worker failed, and this group was lost. Set the plan again and refit it.")
  lost$cause <- conditionMessage(outcomes)
  rep(list(list(value = lost, conditions = list())), count)
}

# A function that starts the future for some groups, or gives the error that kept it from starting.
chunk_launcher <- function(groups, job) {
  needs <- worker_needs(job, names(groups$part(1)[["data"]]))
  settings <- c(options("na.action", "contrasts"), list(knotwise.threads = getOption("knotwise.threads", 1L)))
  shared <- c(needs$globals, list(.knotwise_work = work_on_chunk, .knotwise_job = c(job, list(settings = settings))))
  function(members) {
    or_future_error(future::future(
      quote(.knotwise_work(.knotwise_chunk, .knotwise_job)),
      substitute = FALSE, envir = new.env(parent = globalenv()), packages = union(needs$packages, "knotwise"),
      globals = c(shared, list(.knotwise_chunk = take_chunk(groups, members)))
    ))
  }
}

# The `globals` and `packages` that the formula's names and the user's functions need, as future finds them. The
# names of columns are `taken`.
worker_needs <- function(job, taken) {
  formula <- job$values[["formula"]]
  functions <- Filter(is.function, c(job$values, job$values[["family"]]))
  names(functions) <- sprintf(".function%d", seq_along(functions))
  scope <- list2env(functions, parent = environment(formula) %||% baseenv())
  names <- c(setdiff(unlist(lapply(c(formula, job$reading), names_in)), taken), names(functions))
  names <- Filter(function(name) exists(name, scope), names)
  found <- future::getGlobalsAndPackages(as.call(c(quote(list), lapply(names, as.name))), scope, globals = TRUE)
  globals <- unclass(found$globals)
  is_global <- vapply(names(globals), function(name) identical(globals[[name]], globalenv()[[name]]), NA)
  list(globals = globals[is_global], packages = found$packages)
}

# On a worker, whose options are not the user's.
work_on_chunk <- function(chunk, job) {
  saved <- options(job$settings)
  on.exit(options(saved))
  fit_chunk(chunk, job)
}
