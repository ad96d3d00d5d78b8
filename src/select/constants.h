// Every constant that steers the automatic choice of a curve or a surface, with its reason.
//
// Those marked KNOTWISE_TUNED were settled by simulation. tools/tune.R builds the package so that
// it reads them from the environment, and shows what a lower and a higher value of each would do.
#ifndef KNOTWISE_SELECT_CONSTANTS_H_
#define KNOTWISE_SELECT_CONSTANTS_H_

#include <array>

#ifdef KNOTWISE_TUNING
#include <cstdlib>
#define KNOTWISE_TUNED(name, value) \
  inline const double name = std::getenv(#name) ? std::atof(std::getenv(#name)) : (value)
#else
// NOLINTNEXTLINE(bugprone-macro-parentheses): the name is declared here.
#define KNOTWISE_TUNED(name, value) constexpr double name = (value)
#endif

namespace knotwise {

// ---- The score ----

// What the place of a knot costs beside a coefficient, whose cost is log N.
KNOTWISE_TUNED(kPlaceShare, 0.5);
// The lead that a fit without a penalty needs over a penalised one. The search has tried many sets
// of knots, and 6 is where evidence counts as strong (Kass and Raftery 1995).
KNOTWISE_TUNED(kFreeMargin, 6);
// Where the tails are heavy, a few wild sites in a row can pass for a peak. So the lead must be
// greater by this, times the share of the sites that are wild.
KNOTWISE_TUNED(kTailMargin, 50);
// The same for a penalised spline on only a few knots, which is one of a handful of tries.
KNOTWISE_TUNED(kFewKnotsMargin, 2);
// The same for one with any knots over one with none, if its penalty leaves fewer degrees of
// freedom than these. REML often bends a straight line that far.
KNOTWISE_TUNED(kAnyKnotsMargin, 1);
constexpr double kNearlyLine = 1.5;
// The lead that each corner or jump needs, beyond its price: it is reported as a finding, so the
// evidence for it must be strong.
KNOTWISE_TUNED(kBreakMargin, 6);
// The degrees of freedom that a placed knot uses: a coefficient, a place, and the noise that its
// search has fitted (Friedman 1991).
constexpr double kKnotDf = 3;
// An estimate of the variance keeps this share of the observations, however many are used up.
constexpr double kLeastResidualShare = 0.25;
// Plain GCV now and then all but interpolates; counting each degree of freedom a little extra
// stops that at little cost (Kim and Gu 2004).
constexpr double kDfInflation = 1.2;
// Shares of the total sum of squares: below the first a fit is exact, and the second is rounding.
constexpr double kExactShare = 1e-9;
constexpr double kRoundingShare = 1e-14;

// ---- The noise before any fit ----

// Differences over this many sites remove a cubic. So many of them are enough for a median.
constexpr int kDifferenceSites = 5;
constexpr int kMostDifferences = 1500;
// The median and the upper decile of a squared normal variable. The decile, at half its standard
// deviation, steps in for data that are mostly one repeated value.
constexpr double kSquareMedian = 0.455;
constexpr double kSquareDecile = 2.706;
// This many replicates give the variance within about a quarter.
constexpr int kEnoughReplicates = 30;
// Rows at one site are copies if their variance is this many times less than that between
// neighbours, which chance does not bring about with kEnoughReplicates.
constexpr double kCopyRatio = 20;

// ---- The noise about a fit ----

// Fewer rows, or fewer bins, show neither a changing variance nor a tail.
constexpr int kLeastRowsToLearn = 20;
constexpr int kLeastBins = 6;
// Bins are as small as gives a variance at all. The other two limits bound the cost.
constexpr int kRowsPerBin = 5;
constexpr int kMostBins = 200;
constexpr int kMostReadInBin = 64;
// For the bands, a bin of many rows with one x counts as at most so many usual ones.
constexpr double kMostBinWeight = 3;
// A changing variance must gain more than chance could, and this much a row, or it hardly matters.
KNOTWISE_TUNED(kVarianceMargin, 10);
KNOTWISE_TUNED(kVarianceShare, 0.02);
// Its growth with the weights is found to a quarter of a power.
constexpr int kPowerSteps = 4;
// No stretch is taken to have less than this share of the mean variance.
constexpr double kLeastVarianceShare = 0.002;
// The shortest reach, in bins, of the moving mean of the variance.
constexpr double kShortestReach = 0.75;
// No site within two standard deviations is wild.
KNOTWISE_TUNED(kLeastWorth, 4);
// The squares that wild sites hold beyond their worth, below which normal noise explains them.
KNOTWISE_TUNED(kChanceSurplus, 10);
// A curve can have followed an outlier only in a span of at most this many sites.
constexpr int kShortSpan = 32;
// There a site is compared with this many neighbours on either side, so that one or two outliers
// stand out and three make a feature. Heavy tails make longer runs, and widen that up to the limit.
constexpr int kLeastNeighbours = 2;
KNOTWISE_TUNED(kWidening, 3);
constexpr int kMostNeighbours = 16;
// The variance and the tails are each learnt given the other, and settle in so many turns.
constexpr int kLearningTurns = 4;
// The knots are searched afresh under what was learnt, while they grow fewer, this often at most.
constexpr int kMostRelearnings = 2;
// A weight is never cut by more than this, which keeps half the digits of a fit.
constexpr double kLeastFactor = 1e-8;

// ---- Rows that cluster ----

// Sites may each have an offset of their own, if there are so many. Fewer are doses, and their
// means are the curve.
constexpr int kLeastClusters = 20;
// With so many rows to a site, their scatter shows the noise even if a curve meets every mean.
constexpr int kLeastSaturatedRows = 2;
// With fewer replicates than this to a site, an offset is all but the noise of its one row.
constexpr double kLeastReplicateShare = 0.05;
// The variance of the offsets, over that of the mean of an average site, rises by this factor.
constexpr double kClusterStep = 2;
constexpr int kClusterSteps = 14;
// The curve follows the offsets only if their trend predicts this many times worse: 5% in the root.
constexpr double kFollowingGain = 1.1;
// In that, no row counts as if less than this share of its fit came from other rows.
constexpr double kLeastLeftOut = 0.05;

// ---- Correlation ----

// It is tried if that of the residuals is this many standard errors above 0.
constexpr double kCorrelationGate = 2;
// A series must be worth this many independent values. With fewer, its drift is the curve.
KNOTWISE_TUNED(kLeastStretches, 20);
// Against their rival, free knots are judged by values that are fewer by this power of long_run().
// It is above 1, since a feature that goes without knots raises the estimate of the correlation,
// and so hides.
KNOTWISE_TUNED(kLongRunPower, 2);
// Under correlation, knots are pruned at prices that rise by this factor.
constexpr double kDearnessStep = 1.5;
// Below this, a correlation changes the curve too little for a doubt about it to be worth a word.
constexpr double kNotableCorrelation = 0.3;
// There is such a doubt if it wins or loses by less than this share of its cost, log N.
constexpr double kDoubtfulLead = 0.5;

// ---- The penalised spline ----

// Its knots: enough that the penalty alone sets the smoothness (Ruppert 2002), and so many for each
// free knot that it can follow what those do.
constexpr int kSmoothKnots = 36;
constexpr int kSmoothKnotsPerFree = 3;
// Each gap between sites gets knots by this power of its width: 0 follows the data, 1 ignores them.
KNOTWISE_TUNED(kGapPower, 0.75);
// Gaps are merged until there are this many to a knot, which bounds the cost.
constexpr int kGapsPerKnot = 20;
// Ever fewer knots are tried, an eighth at a time, until the score is this far above the best.
constexpr int kFewerKnotsPart = 8;
constexpr double kHopelessLead = 10;
// The winner keeps the fewest knots, a quarter more at a time, that cost only so many variances.
constexpr int kMoreKnotsPart = 4;
KNOTWISE_TUNED(kThinningSlack, 0.5);
// Lambda is scanned in steps of so many decades, from where the penalty is nothing beside the data
// to beyond where it smooths over all spans. The step is then halved to a sixteenth of a decade.
constexpr int kFirstDecade = -7;
constexpr int kDecadesBeyond = 4;
constexpr int kDecadeStride = 2;
constexpr int kLambdaHalvings = 5;
// A fit that leaves fewer degrees of freedom has no estimate of its noise. Its lambda rises by this
// factor at a time.
constexpr double kLeastResidualDf = 1;
constexpr double kResidualStep = 1.5;
// While breaks are searched for, to half a decade.
constexpr int kRoughHalvings = 2;
// A lambda that was asked for by name goes to a thousandth.
constexpr int kGcvHalvings = 10;

// ---- Ends, gaps and uneven designs ----

// A new row beyond an end lies about kEndReach gaps out, by the mean of the last kEndGaps.
KNOTWISE_TUNED(kEndReach, 2);
constexpr int kEndGaps = 4;
// The risk at the ends is priced afresh once the variance proves this many times smaller.
constexpr double kOverstated = 4;
// Where there are no data, a fit may go beyond the responses by this share of their range for free.
KNOTWISE_TUNED(kFreeExcursion, 0.025);
// Beyond that it costs as that share more of squared error would, in so many rows at most.
constexpr double kMostExcursionRows = 1000;
// Beyond this share it is a swing, and a plainer curve is tried in its place.
constexpr double kWideExcursion = 0.1;
// A robust curve that still swings by this much more draws a warning.
constexpr double kAlarmingSwing = 0.4;
// It is looked for at so many places in each span.
constexpr int kProbes = 6;
// A wild row cannot lower lambda if its leverage is above this; nor can a loud one, if its leverage
// times the excess of its variance is.
KNOTWISE_TUNED(kHighLeverage, 0.5);
// A straight bridge is tried across a gap this many times as wide as the rest: a third of the
// range. That of doses, or of one term of several, must be wider. At most kMostFarSites lie beyond.
KNOTWISE_TUNED(kFarGap, 0.5);
constexpr double kVeryFarGap = 5;
constexpr int kMostFarSites = 3;
// An unpenalised curve gets this share of the balancing penalty, only to keep its bridge straight.
// It gets up to so many decades less, until that adds only kHarmlessShare of the variance.
constexpr double kBridgePenalty = 1e-6;
constexpr int kBridgeDecades = 12;
constexpr double kHarmlessShare = 0.01;
// A design is uneven if half of its sites lie within this share of its range from one end.
constexpr double kUnevenShare = 0.2;
// Up to this many such sites are doses or times, and a curve in their ranks guides the fit.
KNOTWISE_TUNED(kMostDoses, 20);
// Up to this share they are tried too, but then that curve needs the lead of kFreeMargin.
KNOTWISE_TUNED(kUnevenDoses, 0.35);
// A smooth curve may miss that guide by this share of the variance of y more than lines do.
constexpr double kFollowingSlack = 0.01;
// With fewer degrees of freedom it is nearer to a line than to a bend.
constexpr double kLeastFollowerDf = 2.5;

// ---- Swings between sites ----

// An overshoot costs as much as residuals of that size at this many sites.
constexpr double kSwingSeverity = 10;
// A gap below this share of a B-spline's support can hide no swing.
constexpr double kLeastSwingGap = 0.02;
// A real peak may top its two sites by this share of their rise over the two before.
constexpr double kFlankShare = 0.25;
// Across a gap, a curve may rise by this many standard deviations of y for the whole range of x, as
// a few smooth waves would, up to the limit.
constexpr double kGapRise = 6;
constexpr double kMostGapRise = 0.5;

// ---- Outliers under Huber's loss ----

// The running median takes this many rows to either side, and so withstands that many outliers.
// It takes at most one for so many rows, as a whole peak can be a few of those.
constexpr int kMedianReach = 3;
constexpr int kRowsPerReach = 10;
// The noise is also judged in stretches of so many rows. Their estimates seldom reach this multiple
// of the truth by chance.
constexpr int kStretchRows = 40;
constexpr double kChanceLoudness = 1.5;
// Normal noise goes beyond this many standard deviations once in 16,000 rows.
constexpr double kFar = 4;
// The running median cuts the tip off a real peak, which shows in its falling away, by more than
// kFlankNoise standard deviations, kFlank rows to both sides. The tip may be kTip times that fall.
constexpr int kFlank = 5;
constexpr double kFlankNoise = 2;
constexpr double kTip = 3;
// A guess is taken to miss by at least this many standard deviations, and by at most `kWidest`
// times the range of the curve.
constexpr double kLeastDoubt = 30;
constexpr double kWidest = 10;

// ---- The search for free knots: these trade time against how near it comes to the best ----

// By default knots keep apart by this share of the lowest decile of the gaps, so that those of a
// jump fit between two neighbouring points nearly anywhere. So many gaps are enough to find it.
constexpr double kSpacingShare = 1.0 / 16;
constexpr int kSampledGaps = 500;
// The start must be generous, since pruning is surer than inserting. Its pieces cost this share of
// a knot, but at least so many variances, or noise alone would cut them.
constexpr double kSeedShare = 0.5;
constexpr double kLeastSeedCost = 6;
// Where a count or a tolerance takes the place of a price, they cost so many.
constexpr double kUnpricedSeedCost = 8;
// It has at most kSeedsPerKnot times the knots allowed, and kSpareSeeds; their price rises by that
// factor too until it does. A piece gets up to kSeedsPerPiece, as a cubic needs to change freely.
constexpr int kSeedsPerKnot = 4;
constexpr int kSpareSeeds = 8;
constexpr int kSeedsPerPiece = 3;
// A piece is cut only from kShortestCut sites on. Up to kLongPiece, its squares must stand
// kPieceExcess standard deviations above the noise; a longer one's noise can cover any feature.
constexpr int kShortestCut = 6;
constexpr int kLongPiece = 128;
constexpr double kPieceExcess = 1.5;
// The cheapest knots go first, at these shares of the price, without moving the others.
constexpr std::array<double, 3> kPruningShares{0.1, 0.2, 0.4};
// So do those more than this share above the limit on knots.
constexpr double kSurplusShare = 0.25;
// The price and the knots adjust to each other until it changes by this share, or so often.
constexpr double kSamePrice = 0.03;
constexpr int kMostPricings = 40;
// A price is at least this many times the rounding in the objective.
constexpr double kLeastPriceOverRounding = 100;
// A window frees this many knots to either side of the one in question, for so many steps.
constexpr int kWindowReach = 2;
constexpr int kMostWindowSteps = 8;
// A move is optimised until a step gains less than this share of the price of a knot.
constexpr double kMovePrecision = 0.02;
constexpr int kInsertionPlaces = 3;
constexpr int kMostSweeps = 30;
// A tight group has chosen among all gaps, so it needs this lead over its knots spread out, in
// units of their price. Spread out, it may lose so many of them.
KNOTWISE_TUNED(kGroupLead, 1.25);
constexpr int kMostSplitLosses = 2;
// Knots at an end form a group, which must pay as one, within this share of the spans around them.
constexpr double kEndGroupShare = 1.0 / 3;
// The last polish ends at this share of the price, times the root of the number of knots. Up to
// kMostExactKnots, that of an exact fit goes on to rounding.
constexpr double kPolishShare = 0.01;
constexpr int kMostExactKnots = 50;
// A fit on this many knots shows whether the data go against a shape: they do if it adds this
// share to the squares.
constexpr int kCoarseKnots = 40;
constexpr double kContraryShare = 0.5;

// ---- Corners and jumps ----

// Fewer sites between two breaks, or beyond one, are a spike or an outlier.
constexpr int kLeastPieceSites = 5;
// A break must be sharp. With its copies parted, the fit may gain kBlurLead variances at most,
// which chance passes once in thirty times. Parted as widely as they can be, it must lose
// kSharpLead. It must lose kStrictSharpLead among free knots, which have been moved to suit the
// break, and for a corner between bends, as the tip of any peak looks from afar.
KNOTWISE_TUNED(kBlurLead, 5);
KNOTWISE_TUNED(kSharpLead, 4);
KNOTWISE_TUNED(kStrictSharpLead, 10);
// That is this share of the way to the next break, free knot or bend, and so many bandwidths of a
// penalty at most. The curve has bent where it has turned by kBesideShare of a corner's angle.
constexpr double kBlurShare = 0.5;
KNOTWISE_TUNED(kBlurBandwidths, 3);
KNOTWISE_TUNED(kBesideShare, 0.5);
constexpr int kBesideSteps = 16;
// A jump has many gaps near a corner to choose from, so it needs this lead over that.
KNOTWISE_TUNED(kJumpLead, 6);
// This share of the weight of the data, on an x of unit range, leaves a curve a fifth of its
// gentlest bend, and a piece of half the range a sixtieth.
constexpr double kStraightPenalty = 0.008;
// An even knot gives way to a break within this share of its span.
constexpr double kCrowdedShare = 0.3;
// A run of free knots may have this many more than a jump.
constexpr int kSpareRunKnots = 2;
// It is judged with a further knot this share of the way to each neighbour: clear of any parting.
constexpr double kSpareKnotShare = 0.7;
// The rest trade time against breaks that are missed. A place is tried if the derivatives of the
// curve promise so many variances there, until so many more have failed than have paid.
KNOTWISE_TUNED(kLeastHint, 2);
constexpr int kMostMisses = 2;
// A break that gains this share of its price is tried with a lambda of its own.
KNOTWISE_TUNED(kDoubtfulShare, 0.25);
constexpr int kMostBreakRounds = 8;
constexpr int kMostReviews = 3;
// It moves within so many spans. A corner stops after so many steps, or where the objective bends
// by under this share of the variance; a jump, where none of so many gaps to either side is better.
constexpr int kBreakSpans = 4;
constexpr int kMostSlides = 30;
constexpr double kFlatBend = 1;
constexpr int kRaggedGaps = 3;
// A corner that is kept goes on to this share, so that its place does not depend on its start. A
// last parabola spans this share of its first step.
constexpr double kLastBend = 1e-6;
constexpr double kLastStepShare = 0.1;
// A jump is tried as a corner if that costs under so many coefficients where it stands; and as a
// ramp, if it gains by taking a site this share of the way across.
constexpr double kRetypeReach = 6;
constexpr double kLeastRampShare = 0.15;

// ---- The best of a few knots ----

// So many knots, with any that are given, get the wider search. Up to the second number it is for
// the least RSS, with no guard against swings.
constexpr int kFewKnots = 8;
constexpr int kMostUnguardedKnots = 3;
// Every gap is tried up to so many sites, for one knot, two and more: about a tenth of a second at
// most. More sites are pooled into bins.
constexpr std::array<int, 3> kMostExhaustedSites{100000, 1000, 200};
// A proof holds to this share of the RSS, and to the second share of that without the knots.
constexpr double kProofPrecision = 1e-6;
constexpr double kProofRounding = 1e-11;
// It does not count if the second comes to more than this share of the RSS; nor if for some gaps,
// as within a tight cluster of sites, its margin is nowhere so many times the rounding.
constexpr double kLoosestProof = 1e-4;
constexpr double kClearOfRounding = 10;
// A fit that leaves this share of the total squares is right to twelve digits, and needs no proof.
constexpr double kProvenExactShare = 1e-24;
// It is given up after so many halvings of one pair of gaps, or of all.
constexpr int kMostHalvings = 4000;
constexpr int kMostHalvingsInAll = 100000;
// Of more knots, a pair moves if it gains this share of the RSS, in so many rounds at most.
constexpr double kPairPrecision = 1e-4;
constexpr int kMostPairRounds = 4;
// Their grid has so many places for three knots and for a pair, which takes a few milliseconds in
// all; but no more than the last number in one gap, within which the RSS is smooth.
constexpr std::array<int, 2> kGridPlaces{200, 100};
constexpr int kMostPlacesInGap = 4;
// A grid misjudges narrow optima, so this many of its best triples and pairs are optimised. Those
// within so many places of a better one would end where it does.
constexpr std::array<int, 2> kGridStarts{8, 2};
constexpr int kAlikePlaces = 1;

// ---- Steps ----

// The dynamic program looks at so many starts of a step at most, in about half a second; on a part
// of the cuts, at the second number.
constexpr double kMostStepWork = 6e7;
constexpr double kMostPartWork = 1e7;
// A pass is given up if, beyond this share of the cuts, its pace would overrun that.
constexpr double kTrialShare = 0.02;
// A greedy split rules out so many cuts at once: near the root of the length of a long step.
constexpr int kBlockCuts = 128;
// Beyond that it is solved on so many cuts, whose knots then move in so many sweeps at most.
constexpr int kCoarseCuts = 500;
constexpr int kMostStepSweeps = 4;
// Up to so many knots times cuts, a pass for each knot is quick.
constexpr double kFewStepCells = 1e5;
// A price that misses the number of knots by at most this is near enough to rule out most cuts.
constexpr int kNearCount = 2;
// Up to so many phases, a cycle of steps is cut in every gap. Each cut costs a pass over the rows.
constexpr int kMostTriedCuts = 60;

// ---- Rounds over the terms of a model ----

constexpr int kMostTermRounds = 12;
// In units of the variance of the noise: the least that a degree of freedom must gain, as in
// Mallows' Cp; the least promise that is worth a fit; and by how much the deviance may miss one.
constexpr double kLeastDfPrice = 2;
constexpr double kLeastPromise = 0.5;
constexpr double kBrokenPromise = 3;
// Lambda has settled when a round changes the degrees of freedom by less than this.
constexpr double kSettledDf = 0.01;
// A negative binomial is searched again, this often at most, until its theta changes the variance
// of a mean count by less than this share.
constexpr int kMostThetaRounds = 4;
constexpr double kSameVariance = 0.15;
// The lambdas are then raised together, in so many turns, by up to so many steps of this factor
// that each gain this much. With a wider dense border that is too dear.
constexpr int kJointTurns = 2;
constexpr int kJointSteps = 16;
constexpr double kJointFactor = 2;
constexpr double kLeastJointGain = 0.02;
constexpr int kMostJointSize = 200;
// The logarithm of the lambda of a random intercept first moves by this step, and a change within
// it does not call for a new search. It is found to the next two, for a search and at the end.
constexpr double kFirstVarianceStep = 0.7;
constexpr double kRoughVariance = 0.1;
constexpr double kFineVariance = 1e-4;
constexpr int kMostVarianceSteps = 40;
// It stays within this factor of the weight of an average group. At the top there is no variance.
constexpr double kMostVarianceRatio = 1e8;

// ---- Quantiles ----

// The density comes from this times the rows on the rarer side, to the power 2/3, on either side.
constexpr double kDensityReach = 1.5;
// Its change along a variable is learnt from so many rows at most.
constexpr int kMostDensityRows = 20000;
// A fit passes through a row that it misses by this share of a usual residual. Ties make many fits
// about as good, and a rough one misses those by more.
constexpr double kPassingShare = 1e-3;
constexpr double kTiedShare = 0.05;
// A solver leaves this share of the mean residual at such a row.
constexpr double kSolvedShare = 1e-6;
// With more coefficients than this share of the rows, the noise is judged from the mean's
// residuals.
constexpr double kMostPassedShare = 0.25;
// The scale of a logistic variable of unit variance: the root of 3, over pi.
constexpr double kLogisticScale = 0.5513;
// What the score charges for a degree of freedom under a penalty on the second derivative.
constexpr double kPenalisedDfCost = 4;
// The signs may ask for degrees of freedom up to this share of the rows on the rarer side.
constexpr double kMostDfShare = 0.5;
// A round that gains less is the last.
constexpr double kLeastQuantileGain = 2;
// A quantile this low may be a baseline. It passes peaks of so many standard deviations, if their
// upper parts take up no more than this share of the rows.
constexpr double kLowQuantile = 0.2;
constexpr double kPeakHeight = 4;
constexpr double kMostPeakShare = 0.4;
// It is judged as if at most so many rows lay below it. The signs under a peak over a fifth of the
// rows then pay for less than one knot.
constexpr double kMostRowsBelow = 25;

// ---- Surfaces ----

// The two penalties multiply, so rounding allows each half the decades that a curve's has. Fits are
// dear, so the search ends at a quarter of a decade, and a step must gain this share of the
// variance.
constexpr int kSurfaceDecades = 4;
constexpr int kSurfaceHalvings = 3;
constexpr double kLeastPenaltyGain = 0.01;
// Excursions are looked for on a lattice of so many steps each way.
constexpr int kLatticeSteps = 32;
// They count in full within this share of a side from a point. Beyond, they fade with the
// distance: even a plane leaves the range out there, and holding it back would flatten the rest.
KNOTWISE_TUNED(kNearData, 0.2);
// A penalised surface gives up a third of its knots at a time, for at most this much of its score.
constexpr int kFewerLinesPart = 3;
constexpr double kLinesSlack = 2;
// Up to this SurfaceFit::inflation, the cells hold enough data to do without a penalty.
constexpr double kMostInflation = 300;
// The share of the balancing penalty that keeps empty cells harmless during a search.
constexpr double kLightPenalty = 1e-4;
// Coefficients for each observation, at the start of a search and for penalised even knots.
constexpr double kSearchShare = 0.4;
constexpr double kSmoothShare = 0.8;
// A light penalty above this share of the residuals is divided by kLightening, this often at most.
constexpr double kMostRoughnessShare = 0.1;
constexpr double kLightening = 1000;
constexpr int kMostLightenings = 3;
// A penalty of this many times the field's resolution may be rounding alone.
constexpr double kRoughnessRounding = 10;
// Where noise has already chosen the knots, or steps are dear, a step of the last polish must gain
// this share of its variance.
constexpr double kRoughPolish = 0.5;
// A round gives each axis a turn. Most searches are steady after two or three.
constexpr int kMostAxisRounds = 8;
// A search starts with no more knots on an axis than this. It doubles them while that pays, unless
// the limits would let them grow by less than kLeastGrowth.
constexpr int kMostStartingKnots = 48;
constexpr double kLeastGrowth = 1.4;
// An axis may have up to this multiple of its usual limit, if the other has few coefficients.
constexpr double kMostBorrowing = 4;
// An axis is full above this share of its room. With under kLeastFullRoom it starts nearly so.
constexpr double kFullShare = 0.9;
constexpr int kLeastFullRoom = 4;
// Local moves refit the surface many times for each knot. Beyond these operations for one refit a
// knot, the search only prunes and optimises. On a grid a refit takes kGridWork a coefficient.
constexpr double kMostWork = 4e6;
constexpr double kGridWork = 30;
// The shares of their price at which knots are first thinned: the cheapest go first on both axes,
// so that neither axis is pruned against the other's surplus.
constexpr std::array<double, 4> kThinningShares{0.3, 0.6, 0.8, 1.0};
// Doubling a price this often takes it from rounding to more than any knot is worth.
constexpr int kMostDoublings = 200;
// Within a round, knots move for this many steps, or until one gains this share of a knot's price.
constexpr int kBriefSteps = 20;
constexpr double kBriefGain = 0.05;
// A turn of both axes that gains less than this share of the variance of the noise ends a polish.
constexpr double kLeastTurnGain = 1e-3;

}  // namespace knotwise

#endif  // KNOTWISE_SELECT_CONSTANTS_H_
