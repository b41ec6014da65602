BEGIN TRANSACTION;
CREATE TABLE policies (
	number INTEGER NOT NULL, 
	id TEXT NOT NULL, 
	name TEXT NOT NULL, 
	public BOOLEAN NOT NULL, 
	created_at DOUBLE NOT NULL, 
	retired_at DOUBLE, 
	format INTEGER NOT NULL, 
	document TEXT NOT NULL, 
	PRIMARY KEY (number), 
	UNIQUE (id)
);
INSERT INTO "policies" VALUES(1,'83db4e9c27e72659b9ad11eb6412127f','Office',1,1.79785375638368606567e+09,NULL,1,'{"request":{"prior":{"kind":"uniform","low":0.0,"high":10.0},"workforce":{"value":{"kind":"uniform","low":0.0,"high":6.0},"c1":null,"c2":null,"response":null,"headcount":200},"preference":{"kind":"expression","expression":"0.25*(2.5*(1 - remote^2) - 0.5*risk*occupancy^2) + 0.75*remote*occupancy"},"solver":null},"design":{"value":0.5025863931209378,"benchmarks":{"no_information":0.49586776859504134,"full_information":0.5012469397587946},"signals":[{"id":0,"probability":0.46846278132766683,"posterior_mean":2.342313906638334,"occupancy":0.7192249137527114,"remote_share":0.28077508624728864,"present":{"expected":143.84498275054227,"low":133,"high":154}}],"reveal_probability":0.5315372186723332,"summary":"Announce signal 0 (72% come in) when the risk is up to 4.685, and the exact risk when it is higher. The expected utility is 0.5026, against 0.4959 when nothing is announced and 0.5012 when the exact risk always is.","warnings":[],"upper_bound":0.5025864010372219,"tolerance":1.3522720336914063e-7,"converged":true,"method":"affine_lp","regime":null,"mechanism":{"segments":[{"low":0.0,"high":4.684627813276668,"action":"signal","signals":[{"signal":0,"probability":1.0}]},{"low":4.684627813276668,"high":10.0,"action":"reveal","signals":[]}]},"grid":null},"labels":[{"signal":0,"label":"Calm","message":"On days with this notice the risk averages 2.342 cases, against 5 on all days. Expect 72% of staff in the office, most likely 133 to 154 people."}],"risk_unit":"cases"}');
CREATE TABLE policy_announcements (
	number INTEGER NOT NULL, 
	policy_id TEXT NOT NULL, 
	occasion TEXT NOT NULL, 
	risk DOUBLE NOT NULL, 
	signal INTEGER, 
	format INTEGER NOT NULL, 
	document TEXT NOT NULL, 
	PRIMARY KEY (number), 
	CONSTRAINT one_draw_per_occasion UNIQUE (policy_id, occasion), 
	FOREIGN KEY(policy_id) REFERENCES policies (id)
);
INSERT INTO "policy_announcements" VALUES(1,'83db4e9c27e72659b9ad11eb6412127f','pooled',2.0,0,1,'{"signal":0,"label":"Calm","message":"On days with this notice the risk averages 2.342 cases, against 5 on all days. Expect 72% of staff in the office, most likely 133 to 154 people.","posterior_mean":2.342313906638334,"occupancy":0.7192249137527114,"present":{"expected":143.84498275054227,"low":133,"high":154},"occasion":"pooled","risk":2.0,"announced_at":"2026-12-21T11:49:16.409270Z","warnings":[]}');
INSERT INTO "policy_announcements" VALUES(2,'83db4e9c27e72659b9ad11eb6412127f','revealed',9.0,NULL,1,'{"signal":null,"label":"Exact risk","message":"The risk is 9 cases. Expect 40% of staff in the office, most likely 69 to 91 people.","posterior_mean":9.0,"occupancy":0.4,"present":{"expected":80.0,"low":69,"high":91},"occasion":"revealed","risk":9.0,"announced_at":"2026-12-21T11:49:16.426057Z","warnings":[]}');
CREATE TABLE policy_version (
	version_num VARCHAR(32) NOT NULL, 
	CONSTRAINT policy_version_pkc PRIMARY KEY (version_num)
);
INSERT INTO "policy_version" VALUES('0001');
CREATE INDEX policy_history ON policy_announcements (policy_id, number);
COMMIT;
