"""The words by which columns and cells are recognised, as `cells.plain` spells them.

Where order matters, the likeliest word comes first. English leads each list; German, French,
Spanish, Italian, Portuguese, Dutch, Polish and the Nordic languages follow.
"""

from service.readers.cells import plain


def _list(text: str) -> tuple[str, ...]:
    return tuple(map(plain, text.split()))


# Columns

RISK = _list("""
    risk believedrisk belief posteriormean risiko risque riesgo rischio risco risico ryzyko
""")
PUBLISHED_RISK = RISK + _list("value observation observed oraclevalue incidenza wert valeur valor")
HEADCOUNT = ("headcount",)
WEEKDAY = _list("weekday dayofweek")
GROUP = ("group", *WEEKDAY)

# Small words that join others.
LINKS = _list("de del da do di du d van der the y")

STAMP = _list("timestamp datetime time zeitstempel uhrzeit zeit horodatage heure hora")
DATE = _list("""
    date targetenddate weekenddate weekendingdate weekending day occasion attendancedate workdate
    visitdate bookedfor eventdate bookingdate reservationdate timevalue timestamp datetime eventtime
    time datum tag zeitstempel zeitpunkt jour horodatage fecha dia data giorno dag dzien dato
""")
START = _list("""
    from start begin enter firstday arrival arrive checkin timein entry von beginn anfang debut
    arrivee du inicio desde inizio dal van od poczatek fra fran borjar zacatek starting dtstart
    in alku начало 開始 开始
""")
END = _list("""
    to end leave until through lastday finish departure depart checkout timeout exit bis ende
    fin au hasta fim fine al tot einde eind do koniec til till slut slutar konec ending dtend
    out loppu конец окончание 終了 结束
""")
AROUND_DATES = _list("""
    date time day at on ts local utc booking reservation booked reserved valid scheduled planned
    week datum zeit buchung fecha data
""")
# Beginnings of the names of dates that say nothing of when someone came.
BOOKKEEPING = _list("""
    creat modif updat export import sync cancel delet submit request expir birth hire original
    erstel geander gebucht storn
""")
BOOKED_ON = _list("booked bookedon bookedat reservedon reservedat")
DAYS = _list("days nights tage jours dias giorni dagen")
DURATION = _list("duration length dauer duree duracion durata")
AROUND_DURATION = DURATION + _list("number of no in booking booked anzahl")
ZONE = _list("timezone tz zeitzone fuseauhoraire")
CALENDAR = _list("year week month epiweek mmwrweek mmwryear population")
ISO_YEAR = _list("isoyear anno jahr meldejahr")
ISO_WEEK = _list("isoweek settimana kw kalenderwoche meldewoche")
EPIWEEK = ("epiweek",)

PERSON = _list("""
    bookedfor reservedfor employee emp user person staffmember staff worker member teammember
    associate teammate coworker requestedfor colleague attendee occupant cardholder badgeholder
    holder who benutzer nutzer mitarbeiter mitarbeiterin mitarbeitende personal personnel
    utilisateur salarie employe collaborateur personne usuario empleado trabajador persona
    utente dipendente utilizador funcionario colaborador gebruiker medewerker werknemer
    uzytkownik uzytkownika pracownik osoba anvandare anstalld medarbetare medarbejder ansatt
    bruger bruker kayttaja tyontekija uzivatel zamestnanec kullanici calisan felhasznalo
    сотрудник пользователь 社員 従業員 ユーザー 员工 用户
""")
IDENTIFIER = _list("""
    id number num no nr n code key email mail address login nummer numero numer codigo 番号 编号
""")
ACCOUNT = _list("login email emailaddress workemail mail uid upn matricule matricola courriel 工号")
CARD = _list("badge card accesscard keycard credential fob ausweis karte carte tarjeta tessera pas")
FULL_NAME = _list("fullname displayname nomcomplet nombrecompleto nominativo фио 氏名 姓名")
# These may as well name a floor or a team.
NAME = _list("name nom nombre nome naam namn navn nazwa nazwisko nimi jmeno имя 名")
NAME_PART = _list("""
    firstname givenname forename lastname surname familyname vorname nachname familienname
    prenom apellido apellidos cognome sobrenome voornaam achternaam imie fornamn efternamn
    fornavn efternavn etternavn etunimi sukunimi prijmeni фамилия
""")
BOOKER = _list("bookedby reservedby booker owner organizer organiser requester host gebuchtvon")

PRESENT = _list("present attendance attended peoplepresent")
ALSO_PRESENT = _list("""
    presence presences presents inoffice intheoffice onsite inbuilding inperson camein checkedin
    checkins badgedin attendees attending occupants anwesend anwesende anwesenheit imburo presentes
    asistencia asistentes presenti presenze presenza presencas aanwezig aanwezigen aanwezigheid
    obecni obecnosc frekwencja narvaro
""")
COUNT = _list("count people persons anzahl personen personnes personas persone aantal")
PARTY = _list("people persons guests partysize personen personnes personas persone")
# These may count those who came, or all who could.
STAFF = _list(
    "employees staff workers personnel personal mitarbeiter mitarbeitende benutzer nutzer"
)
# Whole numbers under these names may be people or percentages.
OCCUPANCY = _list("""
    occupancy utilisation utilization auslastung belegung occupation ocupacion occupazione bezetting
    ocupacao oblozenie belaggning
""")
PERCENT = _list("""
    percent percentage pct perc pc prozent proz pourcentage porcentaje percentuale percentagem
    porcentagem procent proc prosent prosentti
""")
SHARE = _list("""
    share fraction frac proportion prop rate ratio anteil quote taux part tasa taxa tasso quota
    aandeel andel odsetek udzial osuus доля
""")
UNIT = _list("unit units uom einheit unite unidad")
SHARE_ENDINGS = _list("quote anteil grad graad andel prozent procent percentage prosentti aste 率")
# These leave a column's meaning as it is: `number of people present`.
PADDING = (
    *_list("number num no n total daily unique actual office of in nombre nb numero liczba"),
    *COUNT,
    *STAFF,
)
SEAT = _list("desk seat workstation door reader platz arbeitsplatz poste puesto scrivania biurko")
# A figure with one of these words in its name is no count of those who came.
NOT_PRESENT = frozenset(
    _list("""
    absent absence absences away sick leave remote home wfh homeoffice not free empty vacant
    available unused capacity cancelled canceled cancellations hours minutes days duration id week
    month year temperature abwesend abwesende krank frei freie kapazitat stunden absents heures
    ausentes horas assenti afwezig remotely teletravail teletrabajo smartworking telework holiday
    vacation urlaub shows noshows vacancies
""")
)
FORECAST = _list("location horizon outputtypeid quantile value")

# Rows of one date that differ in these are parts of the day, to be summed.
PART = _list("""
    floor level storey building site office location zone area wing room space neighbourhood
    neighborhood section campus team department dept division unit group plan planname zonename
    etage stockwerk gebaude standort bereich raum abteilung batiment equipe service planta piso
    edificio equipo departamento piano sede reparto andar verdieping gebouw afdeling pietro budynek
""")
# Cells that name a measure or a time of day. Their rows count the same people again.
MEASURE = _list("""
    booked bookings reserved checkedin checkins cancelled noshows capacity desks headcount peak
    expected planned actual am pm morning afternoon evening vormittag nachmittag matin apresmidi
""")
# Rows that differ in these are other views of the same people, and are never summed.
VIEW = _list("""
    time hour slot shift period metric measure variable indicator type kind status source export
    exported file version revision run batch note notes comment comments session daypart halfday
    system method uhrzeit stunde quelle datei schicht heure fichier hora fuente
""")
NOTE = _list("note notes comment comments remark remarks bemerkung kommentar commentaire notas")
AROUND_FLAGS = _list("is was has at on by date time flag reason booking am le")
SUBJECT = _list("title subject description betreff titel objet asunto")
STATUS = _list("""
    status bookingstatus reservationstatus attendancestatus state result outcome ergebnis
    buchungsstatus statut etat resultat estado resultado situacao stato esito stan tila stav
    durum allapot статус 状態 ステータス 状态 상태
""")
AROUND_STATUS = LINKS + _list("""
    booking reservation attendance presence checkin approval access event entry visit current name
    id code text buchung reservierung la reserva prenotazione rezerwacji
""")
BOOKING = _list("booking reservation reference ref buchung reservierung reserva prenotazione")
# In a row about one person's day, a zero or a blank under these says that they stayed away.
TIME_SPENT = _list("hours hrs minutes swipes entries visits scans stunden heures horas ore uren")
ARRIVAL = _list("""
    firstin firstswipe firstentry firstseen firstbadge timein in clockin checkin badgein swipein
    arrival arrived entry kommen kommt ankunft arrivee entree entrada llegada ingresso aankomst
""")

# Cells

TOTAL = _list("""
    total totals grandtotal subtotal sum average mean overall all allfloors gesamt gesamtergebnis
    summe insgesamt durchschnitt totaux totale totaal totalt razem suma
""")
SUMS_UP = frozenset(_list("total totals subtotal gesamt summe totale totaal totalt razem"))
YES = _list("""
    x y yes true t p wfo am pm present in office inoffice onsite here ja j wahr anwesend buro oui
    vrai bureau si sim presente oficina ufficio aanwezig kantoor tak
""")
TICKS = tuple("✓✔✅☑√●○〇•+")
AWAY = _list("""
    remote remotework workingremotely home athome wfh homeoffice workfromhome workingfromhome
    telework offsite outofoffice absent sick sickleave vacation annualleave onleave dayoff pto ooo
    businesstrip virtual clientsite abwesend krank urlaub mobilearbeit teletravail conge remoto
    teletrabajo ausente smartworking assente thuis thuiswerken afwezig zdalnie
""")
DENIALS = _list("n no false f nein falsch non faux nao nee nie nej")
NO = AWAY + DENIALS + _list("a out off away ill leave holiday ho al")
NOT = _list("not no never t nicht kein keine non pas nao niet geen nie")
# Beginnings of the words that, after one of those, say that someone did not come.
COMING = _list("""
    attend check show arriv come used present confirm approv grant authori access entry erschien
    zutritt eingecheckt bestatig anwesend autori venu asisti compareceu
""")
CROSSES = tuple("✗✘❌☐×")
CLOSED = _list("""
    closed closure officeclosed buildingclosed shutdown holiday bankholiday publicholiday
    geschlossen feiertag betriebsferien ferme ferie jourferie cerrado festivo chiuso feriado
    gesloten feestdag
""")
OPEN = _list("open officeopen workday workingday businessday geoffnet arbeitstag ouvert abierto")
# Beginnings of words, in a status or in the name of a column that flags a booking.
CALLED_OFF = _list("""
    cancel delet remov reject declin denied refus noshow notshow revok withdraw void storn
    abgesagt abgelehnt gelosch verweigert annul supprim anul rechaz denegad eliminad rifiut
    geannul afgewez odwol odrzuc avbok aflys avlys peruttu peruutet zrusen iptal lemond отмен
    отказ キャンセル 取消 已取消 취소
""")
# These say so even inside a remark.
WAS_CALLED_OFF = _list("""
    cancelled canceled denied declined rejected refused storniert abgelehnt verweigert annule
    annulee refuse refusee cancelado cancelada denegado annullato annullata geannuleerd anulowana
""")
# Titles of columns in which a no calls a booking off.
STANDS = _list("""
    active approved confirmed accepted valid granted accessgranted allowed authorized authorised
    success showed showedup came used aktiv bestatigt genehmigt erschienen
""")
NOT_HELD = _list("""
    pending waitlist waitlisted tentative requested draft expired released autoreleased missed
    failed unconfirmed notcheckedin accessdenied abandoned cxl inactive invalid unused lapsed
    timedout bumped unauthorized unauthorised abgelaufen ausstehend warteliste attente expiree
    pendiente caducada
""")
# These are statuses wherever they stand.
CONFIRMED = _list("""
    confirmed approved accepted checkedin attended granted admitted bestatigt genehmigt eingecheckt
    gewahrt confirme confirmee autorise confirmado confirmada concedido confermato confermata
    bevestigd potwierdzona
""")
HELD = CONFIRMED + _list("""
    ok active booked reserved checkedout checkin checkout completed complete done finished ended
    used valid accessgranted allowed success created updated new upcoming scheduled validee erstellt
    entry exit late gebucht aktiv notrequired
""")

WEEKDAYS = (
    _list("monday mon mo montag lundi lun lunes lunedi segunda seg maandag ma poniedzialek"),
    _list("tuesday tue tues tu dienstag di mardi mar martes martedi terca ter dinsdag wtorek"),
    _list(
        "wednesday wed we mittwoch mi mercredi mer miercoles mie mercoledi quarta woensdag sroda"
    ),
    _list("thursday thu thur thurs donnerstag do jeudi jeu jueves jue giovedi quinta donderdag"),
    _list("friday fri fr freitag vendredi ven viernes vie venerdi sexta vrijdag vr piatek"),
    _list("saturday sat sa samstag samedi sam sabado sab sabato zaterdag za sobota"),
    _list("sunday sun su sonntag so dimanche dim domingo dom domenica zondag zo niedziela"),
)
MONTHS = (
    _list("""
        jan january januar janner janvier janv enero ene gennaio gen janeiro januari sty stycznia
        tammikuuta ledna января ocak
    """),
    _list("""
        feb february februar fevrier fevr fev febrero febbraio fevereiro februari lut lutego
        helmikuuta unora февраля subat
    """),
    _list("""
        mar march marz mrz mars marzo marco maart mrt marca maaliskuuta brezna марта mart
    """),
    _list("""
        apr april avril avr abril abr aprile kwi kwietnia huhtikuuta dubna апреля nisan
    """),
    _list("""
        may mai mayo maggio mag maio mei maj maja toukokuuta kvetna мая mayis
    """),
    _list("""
        jun june juni juin junio giugno giu junho cze czerwca kesakuuta cervna июня haziran
    """),
    _list("""
        jul july juli juillet juil julio luglio lug julho lip lipca heinakuuta cervence июля temmuz
    """),
    _list("""
        aug august aout agosto ago augustus augusti sie sierpnia elokuuta srpna августа agustos
    """),
    _list("""
        sep sept september septembre septiembre settembre set setembro wrz wrzesnia syyskuuta zari
        сентября eylul
    """),
    _list("""
        oct october oktober okt octobre octubre ottobre ott outubro out paz pazdziernika lokakuuta
        rijna октября ekim
    """),
    _list("""
        nov november novembre noviembre novembro lis listopada marraskuuta listopadu ноября kasim
    """),
    _list("""
        dec december dezember dez decembre diciembre dic dicembre dezembro gru grudnia joulukuuta
        prosince декабря aralik desember des
    """),
)
DATE_FILLERS = _list(
    "t st nd rd th er of the at de del um a as om klo kl v feira r г x 年 月 日 년 월 일"
)

# No person is called by one of these words.
NO_NAME = frozenset(
    (
        *PART,
        *SEAT,
        *PERSON,
        *NAME,
        *IDENTIFIER,
        *STATUS,
        *HELD,
        *TOTAL,
        *COUNT,
        *PRESENT,
        *AROUND_DATES,
    )
) - {"n", "no", "de", "person", "user", "employee", "day", "key", "stan"}
