"""The words by which a column's title is known or guessed, without case and spacing."""

#: Other spellings of our own titles.
SYNONYMS = {
    "job": ("jobid", "jobname"),
    "machine": ("machineid", "machinename"),
    "duration": ("durationlikely", "likelyduration"),
    "duration_min": ("minduration", "durationlower"),
    "duration_max": ("maxduration", "durationupper"),
    "due": ("duedate",),
    "due_min": ("mindue", "duedatemin", "duelower"),
    "due_max": ("maxdue", "duedatemax", "dueupper"),
    "release": ("releasedate",),
    "actual_start": ("actualstarttime", "actualstartdate", "actualbegin", "startactual"),
    "actual_end": (
        "actualendtime",
        "actualenddate",
        "actualfinish",
        "actualfinishdate",
        "endactual",
    ),
    "efficiency": ("efficiencypercent", "efficiencypct", "efficiencyfactor"),
    "hours": ("workinghours", "openinghours", "shift", "shifts"),
    "wait_min": ("minwait", "waitlower"),
    "wait_max": ("maxwait", "waitupper"),
    "setup_min": ("minsetup", "setuplower"),
    "setup_max": ("maxsetup", "setupupper"),
}
PIECE = "piece", "pc", "pce", "unit", "part", "item"
#: What other people call each column, the surest first.
GUESSES = {
    "job": "job workorder productionorder prodorder manufacturingorder shoporder order wo mo "
    "salesorder lot batch product part item",
    "machine": "machine workcentre workcenter workctr resource workstation station workcell "
    "workplace equipment wc mc",
    "step": "step sequence seq routingstep routing position operation oper op stage task "
    "activity order",
    "duration": "duration processingtime processtime proctime processingduration processing "
    "runtime run machiningtime machinetime cycletime time pt "
    "mostlikelyduration mostlikelytime likelytime",
    "due": "due duedate duetime deadline deliverydate deliverytime promiseddate requireddate "
    "needby needbydate",
    "release": "release releasetime releasedate readytime readydate arrivaltime arrivaldate "
    "arrival earlieststart earlieststarttime availablefrom",
    "weight": "weight tardinessweight priorityweight tardinesspenalty",
    "family": "family setupfamily setupgroup setupclass productfamily partfamily",
    "wait": "wait move movetime transport transporttime transfer transfertime "
    "travel traveltime lag timelag dryingtime coolingtime curingtime",
    "setup": "setup setuptime setupduration changeover changeovertime",
    "count": "count machinecount numberofmachines nummachines machines quantity qty units number",
    "from": "from fromfamily familyfrom previous previousfamily before",
    "to": "to tofamily familyto next nextfamily after",
    "start": "start starttime startingtime startdate begin begintime from",
    "end": "end endtime endingtime enddate finish finishtime completion completiontime stop to",
    "part": "part product item article sku material",
    "per_piece": " ".join(
        f"{time}per{piece}"
        for time in ("runtime", "run", "cycletime", "processingtime", "time", "duration", "")
        for piece in PIECE
    )
    + " piecetime unittime unitruntime",
    "quantity": "quantity qty orderquantity orderqty quantityordered qtyordered lotsize batchsize "
    "pieces pcs",
    "quantity_done": "quantitydone qtydone quantitycomplete qtycomplete quantitycompleted "
    "qtycompleted completedquantity completedqty goodquantity goodqty piecesdone",
    "parent": "parentorder parentjob parentworkorder parentwo parent",
    "crew": "crew team laborgroup labourgroup operatorgroup workergroup",
}
