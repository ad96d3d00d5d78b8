#' Test the terms of a fit, or compare fits
#'
#' `anova()` compares several fits to the same data, in the order given, or one fit with a constant and with straight
#' lines in all its variables, unless those are all cycles. `drop1()` tests each term with the others in the model.
#'
#' On given knots without a penalty these are the tests of [lm()] and [glm()]: F, or chi-squared where the family fixes
#' the dispersion. Where the data chose the knots or the penalty, the drop in deviance would make far too much of
#' chance. It is still shown, but the p-value then comes from the tests below. For two such fits it tests the terms that
#' the larger adds or changes, and is blank unless that has all the variables of the other. So `free(x) + g` against
#' `free(x, by = g)` asks whether the groups' curves differ in shape. Any detail that the common curve misses counts
#' towards that, so the p-value can be somewhat too small. Random intercepts stay in every model, and are not
#' themselves tested. They make up for much of what a model lacks, so with them `anova()` has no column `F`.
#'
#' @section The tests:
#' Each refits the model with one term cut down, and asks whether the residuals hold anything along its variable. The
#' other terms keep their knots. The tests allow for the noise as the bands do: see [predict.knotwise_fit()].
#'
#' | Question | The term is cut down to | The residuals are tried against |
#' |---|---|---|
#' | Is there an effect? | a constant | six splines of 1 to 32 degrees of freedom |
#' | Is it more than a line? | a line, or a plane | the same |
#' | Is there a break? | the curve without its placed breaks | a jump and a corner at each of up to 150 places |
#'
#' What is tried depends on x alone, so the search cannot flatter it. A feature too narrow for those splines counts
#' through the deviance, charged for all the places that the knots could have had. A spline is tried only if there are
#' four rows for each of its degrees of freedom, so a short series can hide a quick cycle.
#'
#' Under a robust loss the residuals are clipped, or for a quantile count by their signs. On a few dozen rows these
#' tests then have little power, and Wald's test of the same variable as a linear term has more.
#'
#' A smooth curve can imitate a faint corner. If the pieces are known to be straight, `degree = 1` gives the test for a
#' break much more power. That test is `NA` for a surface, and where x has too few values to tell a break from a bend.
#' A linear term gets Wald's test, which takes the knots of the other terms as estimated.
#'
#' @param object,... Fits from [fit_spline()], [fit_surface()] or related functions,
#'   usually from the simplest up. `drop1()` takes one.
#' @param test `NULL` for that default, `"F"`, or `"Chisq"` (also called `"LRT"`).
#' @param scope The terms to test, by their names or as a formula. By default, all that are in no interaction.
#' @return An `anova` table.
#' @seealso [summary()][summary.knotwise_fit()] and [tidy()][tidy.knotwise_fit()] with `"terms"`, for all three tests.
#' @examples
#' anova(fit_spline(dist ~ speed, cars))
#' drop1(fit_spline(Ozone ~ free(Temp) + free(Wind) + Solar.R, airquality))
#'
#' five <- fit_spline(value ~ temperature, titanium, n_knots = 5)
#' anova(five, update(five, n_knots = 7))
#' @export
anova.knotwise_fit <- function(object, ..., test = NULL) {
  fits <- lapply(list(object, ...), check_fit, "...")
  object <- fits[[1]]
  same <- function(fit) {
    identical(fit[c("y", "weights", "loss")], object[c("y", "weights", "loss")]) &&
      identical(fit[["tau"]], object[["tau"]]) && identical(family_name(fit), family_name(object))
  }
  if (!all(vapply(fits, same, TRUE))) {
    abort(
      "data", "The fits differ in their rows, response, weights, family or loss. ",
      "Make those the same, or compare them by AIC()."
    )
  }
  largest <- fits[[which.min(vapply(fits, df.residual, 0))]]
  test <- check_test(test, largest)
  noise <- fit_noise(largest)
  labels <- vapply(
    fits, function(fit) paste0(deparse1(fit$formula), ", ", count_of(length(unlist(knots(fit))), "knot")), ""
  )
  if (length(fits) == 1) {
    # The only straight cycle is a constant.
    has_lines <- length(object$slopes) > 0 || !all(vapply(all_margins(object), is_plain_cycle, NA))
    fits <- c(list(linear_fit(object, FALSE)), if (has_lines) list(linear_fit(object, TRUE)), list(object))
    labels <- c("a constant", if (has_lines) "straight lines", labels)
  }
  table <- deviance_table(fits, largest, noise, test)
  if (needs_probes(largest, noise) || any(vapply(list(...), needs_probes, NA))) {
    table[[ncol(table)]][-1] <- if (...length() == 0) {
      c(if (has_lines) lines_p(object, fits[[1]], fits[[2]], noise), curvature_p(object, noise))
    } else {
      unlist(Map(comparison_p, fits[-length(fits)], fits[-1], table[[ncol(table)]][-1]))
    }
  }
  models <- paste0("Model ", seq_along(labels), ": ", labels, collapse = "\n")
  as_anova(table, c("Analysis of Deviance Table\n", models, if (needs_probes(largest, noise)) search_note))
}

is_plain_cycle <- function(margin) is_periodic(margin) && is.null(margin[["by"]])

# Fits that each estimate their theta have one family.
family_name <- function(fit) if (is.null(fit[["theta"]])) fit$family$family else "nb"

search_note <- "The p-values allow for the noise, and for the choice of knots and penalties."

as_anova <- function(table, heading) structure(table, heading = heading, class = c("anova", "data.frame"))

check_test <- function(test, fit) {
  if (is.null(test)) test <- if (is.finite(reference_df(fit))) "F" else "Chisq"
  check_choice(test, "test", c("F", "Chisq", "LRT"))
}

needs_probes <- function(fit, noise = steady_noise(check_fit(fit))) {
  any(vapply(check_terms(fit)$smooths, is_adaptive, NA)) || !is_plain_noise(noise) || has_random(fit)
}

# A constant, or `straight` lines in all variables. NULL where offsets leave a link with a bounded range no such fit.
linear_fit <- function(fit, straight) {
  if (is_lone_surface(fit)) {
    return(plane_fit(fit, as.integer(straight)))
  }
  if (!straight && any(vapply(fit$smooths, function(term) !is.null(term[["by"]]), NA))) {
    first <- all_margins(fit)[[1]]
    fit[c("linear", "covariates")] <- list(NULL, fit$covariates[, 0, drop = FALSE])
    return(refit(fit, list(plain_spec(as.vector(first$x), first$order, first$axis, range(first$x), 0L))))
  }
  reduced_fit(fit, seq_along(fit$smooths), as.integer(straight), if (!straight) seq_along(fit$slopes))
}

deviance_table <- function(fits, largest, noise, test) {
  rows <- vapply(fits, function(fit) {
    if (is.null(fit)) {
      return(c(NA_real_, NA))
    }
    # Deviances compare only under one scale, or one theta.
    has_own <- fit$loss == "huber" || !is.null(fit[["theta"]])
    shared <- if (has_own) sum(describe_rows(largest, own_eta(fit), largest$scale)$deviance)
    c(df.residual(fit), shared %||% fit$deviance)
  }, numeric(2))
  df <- c(NA, -diff(rows[1, ]))
  df[which(abs(df) <= least_df)] <- 0
  drop <- c(NA, -diff(rows[2, ]))
  table <- data.frame(rows[1, ], rows[2, ], df, drop)
  names(table) <- c("Resid. Df", "Resid. Dev", "Df", "Deviance")
  ratio <- ifelse(abs(df) > least_df & drop * df >= 0, drop / df / loss_dispersion(largest, noise), NA)
  # Random intercepts make up for what a model lacks, so its deviance hardly shows that.
  if (has_random(largest)) ratio[] <- NA
  table <- with_test_columns(table, ratio, abs(df), noise, test)
  table[names(table) != "F" | !has_random(largest)]
}

with_test_columns <- function(table, ratio, df, noise, test) {
  if (test == "F") {
    table[c("F", "Pr(>F)")] <- list(ratio, stats::pf(ratio, df, noise$df, lower.tail = FALSE))
  } else {
    table[["Pr(>Chi)"]] <- stats::pchisq(ratio * df, df, lower.tail = FALSE)
  }
  table
}

# Of the straight `lines` against the `constant`. Their errors are those under the noise of `fit`.
lines_p <- function(fit, constant, lines, noise) {
  if (is.null(constant) || is.null(lines) || !isTRUE(noise$df > 0)) {
    return(NA_real_)
  }
  if (is_plain_noise(noise) && !has_random(fit)) {
    df <- df.residual(constant) - df.residual(lines)
    ratio <- (constant$deviance - lines$deviance) / df / loss_dispersion(fit, noise)
    return(stats::pf(ratio, df, noise$df, lower.tail = FALSE))
  }
  by <- lapply(all_margins(fit), function(margin) multipliers(margin[["x"]]))
  products <- Map(function(x, own) x * (own %||% 1), variables_by_row(fit), by)
  x <- do.call(cbind, c(products, by, list(fit$covariates)))
  constant$covariates <- x
  plain <- refit(replace(constant, "linear", list(NULL)), specs_of_fit(constant)[[1]])
  if (is.null(plain)) NA_real_ else linear_test(plain, seq_len(ncol(x)), noise)[["p"]]
}

# That no term is more than a line.
curvature_p <- function(fit, noise) {
  combine_p(vapply(seq_along(fit$smooths), function(term) reduced_test(fit, term, 1L, noise)[["p"]], 0))
}

# That the larger of two fits adds nothing to the other. `plain` is the p-value from their deviances.
comparison_p <- function(first, second, plain) {
  variables <- function(fit) {
    unique(c(vapply(all_margins(fit), term_key, ""), names(fit$slopes), unlist(lapply(fit$smooths, implied_keys))))
  }
  growth <- length(variables(second)) - length(variables(first))
  is_second <- if (growth != 0) growth > 0 else second$parameters > first$parameters - 0.01
  larger <- if (is_second) second else first
  smaller <- if (is_second) first else second
  if (!needs_probes(larger) && !needs_probes(smaller)) {
    return(plain)
  }
  noise <- fit_noise(larger)
  columns <- which(!names(larger$slopes) %in% variables(smaller))
  keys <- function(fit) vapply(fit$smooths, function(term) toString(lapply(margins_of(term), term_key)), "")
  terms <- which(!mapply(is_same_term, larger$smooths, smaller$smooths[match(keys(larger), keys(smaller))]))
  null <- in_rows(smaller)
  if (!isTRUE(noise$df > 0) || !all(variables(smaller) %in% variables(larger))) {
    return(NA_real_)
  }
  combine_p(c(
    vapply(terms, function(term) adaptive_p(null, larger, smooths_of(in_rows(larger))[[term]], noise), 0),
    if (length(columns) > 0) linear_test(larger, columns, noise)[["p"]]
  ))
}

# A cycle has the same one whether or not its variable has a trend too.
term_key <- function(margin) {
  if (is_periodic(margin)) paste(sub("_cycle[0-9]*$", "", margin$axis$name), margin$period) else margin$axis$name
}

# The curves of a factor's levels together hold a common curve, and the factor's columns.
implied_keys <- function(term) {
  if (is_level_curve(term)) {
    own <- paste0(term$by$name, term$by$level)
    term$axis$name <- substr(term$axis$name, 1, nchar(term$axis$name) - nchar(own) - 1)
    c(term_key(term), own)
  }
}

# Whether two terms were asked for in the same way.
is_same_term <- function(term, other) {
  asked <- function(own) {
    list(own$degree, own[["shape"]], is_automatic(own), if (!is_automatic(own)) length(unlist(own$knots)))
  }
  !is.null(other) && identical(asked(term), asked(other))
}

#' @rdname anova.knotwise_fit
#' @importFrom stats drop1
#' @export
drop1.knotwise_fit <- function(object, scope, test = NULL, ...) {
  check_no_dots(...)
  fit <- check_fit(object, "object")
  test <- check_test(test, fit)
  noise <- fit_noise(fit)
  labels <- c(names(fit$smooths), linear_labels(fit))
  wanted <- if (missing(scope)) droppable(fit, labels) else match_scope(scope, labels)
  rows <- vapply(wanted, function(term) {
    if (term <= length(fit$smooths)) {
      return(reduced_test(fit, term, 0L, noise))
    }
    columns <- which(fit$linear$assign == term - length(fit$smooths))
    null <- reduced_fit(fit, columns = columns)
    replace(linear_test(fit, columns, noise), "deviance", null$deviance %||% NA)
  }, c(df = 0, deviance = 0, statistic = 0, p = 0))
  table <- data.frame(Df = c(NA, rows["df", ]), Deviance = c(fit$deviance, rows["deviance", ]))
  row.names(table) <- c("<none>", labels[wanted])
  ratio <- ifelse(table$Df > least_df, (table$Deviance - fit$deviance) / table$Df / loss_dispersion(fit, noise), NA)
  is_probed <- needs_probes(fit, noise)
  if (is_probed) ratio[-1] <- rows["statistic", ]
  table <- with_test_columns(table, ratio, table$Df, noise, test)
  if (is_probed) table[[ncol(table)]][-1] <- rows["p", ]
  as_anova(table, c("Single term deletions\n", deparse1(fit$formula), if (is_probed) search_note))
}

# The numbers, among `labels`, of the terms that no interaction holds.
droppable <- function(fit, labels) {
  linear <- if (length(fit$slopes) > 0) stats::drop.scope(fit$linear$terms)
  c(seq_along(fit$smooths), length(fit$smooths) + match(linear, labels[-seq_along(fit$smooths)]))
}

match_scope <- function(scope, labels) {
  if (inherits(scope, "formula")) {
    scope <- vapply(attr(stats::terms(scope, allowDotAsName = TRUE), "term.labels"), function(label) {
      term <- str2lang(label)
      if (is_marker(term)) marker_name(term) else label
    }, "")
    if ("." %in% scope) scope <- labels
  }
  if (!is.character(scope) || !all(scope %in% labels)) refuse("scope", paste("among", list_values(labels)), scope)
  match(unique(scope), labels)
}

# A surface is named after both its variables.
marker_name <- function(term) {
  arguments <- as.list(match.call(free, term))[-1]
  paste(vapply(arguments[names(arguments) %in% c("x", "")], deparse1, ""), collapse = ":")
}
