SET statement_timeout = 0;
SET lock_timeout = 0;
SET idle_in_transaction_session_timeout = 0;
SET client_encoding = 'UTF8';
SET standard_conforming_strings = on;
SELECT pg_catalog.set_config('search_path', '', false);
SET check_function_bodies = false;
SET xmloption = content;
SET client_min_messages = warning;
SET row_security = off;
CREATE SCHEMA dbos;
CREATE FUNCTION dbos.enqueue_workflow(workflow_name text, queue_name text, positional_args json[] DEFAULT ARRAY[]::json[], named_args json DEFAULT '{}'::json, class_name text DEFAULT NULL::text, config_name text DEFAULT NULL::text, workflow_id text DEFAULT NULL::text, app_version text DEFAULT NULL::text, timeout_ms bigint DEFAULT NULL::bigint, deadline_epoch_ms bigint DEFAULT NULL::bigint, deduplication_id text DEFAULT NULL::text, priority integer DEFAULT NULL::integer, queue_partition_key text DEFAULT NULL::text, authenticated_user text DEFAULT NULL::text, authenticated_roles text DEFAULT NULL::text, delay_until_epoch_ms bigint DEFAULT NULL::bigint, application_name text DEFAULT NULL::text, object_name text DEFAULT NULL::text, object_id text DEFAULT NULL::text) RETURNS text
    LANGUAGE plpgsql
    SET search_path TO 'pg_catalog', 'pg_temp'
    AS $$
DECLARE
    v_workflow_id TEXT;
    v_serialized_inputs TEXT;
    v_owner_xid TEXT;
    v_recovery_attempts INT4 := 0;
    v_priority INT4;
    v_status TEXT;
BEGIN
    -- Validate required parameters
    IF workflow_name IS NULL OR workflow_name = '' THEN
        RAISE EXCEPTION 'Workflow name cannot be null or empty';
    END IF;
    IF queue_name IS NULL OR queue_name = '' THEN
        RAISE EXCEPTION 'Queue name cannot be null or empty';
    END IF;
    IF named_args IS NOT NULL AND jsonb_typeof(named_args::jsonb) != 'object' THEN
        RAISE EXCEPTION 'Named args must be a JSON object';
    END IF;
    IF workflow_id IS NOT NULL AND workflow_id = '' THEN
        RAISE EXCEPTION 'Workflow ID cannot be an empty string if provided.';
    END IF;
    IF delay_until_epoch_ms IS NOT NULL AND delay_until_epoch_ms < 0 THEN
        RAISE EXCEPTION 'delay_until_epoch_ms must be >= 0';
    END IF;
    IF (object_name IS NULL) != (object_id IS NULL) THEN
        RAISE EXCEPTION 'object_name and object_id must be given together';
    END IF;
    IF object_name = '' OR object_id = '' THEN
        RAISE EXCEPTION 'object_name and object_id cannot be empty strings';
    END IF;
    IF object_name IS NOT NULL AND (class_name IS NOT NULL OR config_name IS NOT NULL) THEN
        RAISE EXCEPTION 'object_name and object_id cannot be combined with class_name or config_name';
    END IF;
    v_workflow_id := COALESCE(workflow_id, gen_random_uuid()::TEXT);
    v_owner_xid := gen_random_uuid()::TEXT;
    v_priority := COALESCE(priority, 0);
    v_serialized_inputs := json_build_object(
        'positionalArgs', positional_args,
        'namedArgs', named_args
    )::TEXT;
    v_status := CASE WHEN delay_until_epoch_ms IS NULL THEN 'ENQUEUED' ELSE 'DELAYED' END;
    INSERT INTO "dbos".workflow_status (
        workflow_uuid, status,
        name, class_name, config_name,
        queue_name, deduplication_id, priority, queue_partition_key,
        application_version,
        recovery_attempts,
        workflow_timeout_ms, workflow_deadline_epoch_ms,
        parent_workflow_id, owner_xid, serialization,
        authenticated_user, authenticated_roles,
        delay_until_epoch_ms, application_name,
        object_name, object_id
    ) VALUES (
        v_workflow_id, v_status,
        workflow_name, class_name, config_name,
        queue_name, deduplication_id, v_priority, queue_partition_key,
        app_version,
        v_recovery_attempts,
        timeout_ms, deadline_epoch_ms,
        NULL, v_owner_xid, 'portable_json',
        authenticated_user, authenticated_roles,
        delay_until_epoch_ms, application_name,
        object_name, object_id
    )
    ON CONFLICT (workflow_uuid)
    DO UPDATE SET
        updated_at = EXCLUDED.updated_at;
    INSERT INTO "dbos".workflow_input (
        workflow_uuid, inputs
    ) VALUES (
        v_workflow_id, v_serialized_inputs
    )
    ON CONFLICT (workflow_uuid) DO NOTHING;
    RETURN v_workflow_id;
EXCEPTION
    WHEN unique_violation THEN
        RAISE EXCEPTION 'DBOS queue duplicated'
            USING DETAIL = format('Workflow %s with queue %s and deduplication ID %s already exists', v_workflow_id, queue_name, deduplication_id),
                ERRCODE = 'unique_violation';
END;
$$;
CREATE FUNCTION dbos.notifications_function() RETURNS trigger
    LANGUAGE plpgsql
    SET search_path TO 'pg_catalog', 'pg_temp'
    AS $$
DECLARE
    payload text := NEW.destination_uuid || '::' || NEW.topic;
BEGIN
    PERFORM pg_notify('dbos_notifications_channel', payload);
    RETURN NEW;
END;
$$;
CREATE FUNCTION dbos.send_message(destination_id text, message json, topic text DEFAULT NULL::text, message_id text DEFAULT NULL::text) RETURNS void
    LANGUAGE plpgsql
    SET search_path TO 'pg_catalog', 'pg_temp'
    AS $$
DECLARE
    v_topic TEXT := COALESCE(topic, '__null__topic__');
    v_message_id TEXT := COALESCE(message_id, gen_random_uuid()::TEXT);
BEGIN
    INSERT INTO "dbos".notifications (
        destination_uuid, topic, message, message_uuid, serialization
    ) VALUES (
        destination_id, v_topic, message, v_message_id, 'portable_json'
    )
    ON CONFLICT (message_uuid) DO NOTHING;
    UPDATE "dbos".workflow_status
    -- Status is tested in SET, not WHERE, so the planner cannot scan idx_workflow_status_suspended.
    SET delay_until_epoch_ms = CASE WHEN status = 'SUSPENDED' THEN 0 ELSE delay_until_epoch_ms END
    WHERE workflow_uuid = destination_id
        AND suspend_key = v_topic;
EXCEPTION
    WHEN foreign_key_violation THEN
        RAISE EXCEPTION 'DBOS non-existent workflow'
            USING DETAIL = format('Destination workflow %s does not exist', destination_id),
                ERRCODE = 'foreign_key_violation';
END;
$$;
SET default_tablespace = '';
SET default_table_access_method = heap;
CREATE TABLE dbos.application_versions (
    version_id text NOT NULL,
    version_name text NOT NULL,
    version_timestamp bigint DEFAULT ((EXTRACT(epoch FROM now()) * 1000.0))::bigint NOT NULL,
    created_at bigint DEFAULT ((EXTRACT(epoch FROM now()) * 1000.0))::bigint NOT NULL,
    application_name text
);
CREATE TABLE dbos.dbos_migrations (
    version bigint NOT NULL
);
CREATE TABLE dbos.durable_object_state (
    application_name text NOT NULL,
    object_name text NOT NULL,
    object_id text NOT NULL,
    key text NOT NULL,
    value text NOT NULL,
    serialization text,
    updated_at bigint DEFAULT ((EXTRACT(epoch FROM clock_timestamp()) * 1000.0))::bigint NOT NULL
);
CREATE TABLE dbos.event_dispatch_kv (
    service_name text NOT NULL,
    workflow_fn_name text NOT NULL,
    key text NOT NULL,
    value text,
    update_seq numeric(38,0),
    update_time numeric(38,15)
);
CREATE TABLE dbos.external_objects (
    object_key text NOT NULL,
    store_id text NOT NULL,
    workflow_uuid text NOT NULL,
    created_at bigint NOT NULL
);
CREATE TABLE dbos.notifications (
    message_uuid text DEFAULT gen_random_uuid() NOT NULL,
    destination_uuid text NOT NULL,
    topic text,
    message text NOT NULL,
    created_at_epoch_ms bigint DEFAULT ((EXTRACT(epoch FROM now()) * 1000.0))::bigint NOT NULL,
    serialization text,
    consumed boolean DEFAULT false NOT NULL,
    consumed_by_function_id integer
);
CREATE TABLE dbos.operation_outputs (
    workflow_uuid text NOT NULL,
    function_id integer NOT NULL,
    function_name text DEFAULT ''::text NOT NULL,
    output text,
    error text,
    child_workflow_id text,
    started_at_epoch_ms bigint,
    completed_at_epoch_ms bigint,
    serialization text,
    application_name text,
    retention_timestamp bigint DEFAULT ((EXTRACT(epoch FROM now()) * 1000.0))::bigint NOT NULL
);
CREATE TABLE dbos.queues (
    queue_id text DEFAULT (gen_random_uuid())::text NOT NULL,
    name text NOT NULL,
    concurrency integer,
    worker_concurrency integer,
    rate_limit_max integer,
    rate_limit_period_sec double precision,
    priority_enabled boolean DEFAULT false NOT NULL,
    partition_queue boolean DEFAULT false NOT NULL,
    polling_interval_sec double precision DEFAULT 1.0 NOT NULL,
    created_at bigint DEFAULT ((EXTRACT(epoch FROM now()) * 1000.0))::bigint NOT NULL,
    updated_at bigint DEFAULT ((EXTRACT(epoch FROM now()) * 1000.0))::bigint NOT NULL,
    application_name text,
    partition_concurrency integer,
    partition_worker_concurrency integer,
    partition_rate_limit_max integer,
    partition_rate_limit_period_sec double precision
);
CREATE TABLE dbos.streams (
    workflow_uuid text NOT NULL,
    key text NOT NULL,
    value text NOT NULL,
    "offset" integer NOT NULL,
    function_id integer DEFAULT 0 NOT NULL,
    serialization text
);
CREATE TABLE dbos.workflow_events (
    workflow_uuid text NOT NULL,
    key text NOT NULL,
    value text NOT NULL,
    serialization text
);
CREATE TABLE dbos.workflow_events_history (
    workflow_uuid text NOT NULL,
    function_id integer NOT NULL,
    key text NOT NULL,
    value text NOT NULL,
    serialization text
);
CREATE TABLE dbos.workflow_input (
    workflow_uuid text NOT NULL,
    inputs text,
    retention_timestamp bigint DEFAULT ((EXTRACT(epoch FROM clock_timestamp()) * 1000.0))::bigint NOT NULL
);
CREATE TABLE dbos.workflow_output (
    workflow_uuid text NOT NULL,
    output text,
    error text,
    retention_timestamp bigint DEFAULT ((EXTRACT(epoch FROM now()) * 1000.0))::bigint NOT NULL
);
CREATE TABLE dbos.workflow_schedules (
    schedule_id text NOT NULL,
    schedule_name text NOT NULL,
    workflow_name text NOT NULL,
    workflow_class_name text,
    schedule text NOT NULL,
    status text DEFAULT 'ACTIVE'::text NOT NULL,
    context text NOT NULL,
    last_fired_at text,
    automatic_backfill boolean DEFAULT false NOT NULL,
    cron_timezone text,
    queue_name text,
    application_name text,
    object_name text,
    object_id text,
    queue_partition_key text
);
CREATE TABLE dbos.workflow_status (
    workflow_uuid text NOT NULL,
    status text,
    name text,
    authenticated_user text,
    assumed_role text,
    authenticated_roles text,
    request text,
    output text,
    error text,
    executor_id text,
    created_at bigint DEFAULT ((EXTRACT(epoch FROM clock_timestamp()) * 1000.0))::bigint NOT NULL,
    updated_at bigint DEFAULT ((EXTRACT(epoch FROM clock_timestamp()) * 1000.0))::bigint NOT NULL,
    application_version text,
    application_id text,
    class_name character varying(255) DEFAULT NULL::character varying,
    config_name character varying(255) DEFAULT NULL::character varying,
    recovery_attempts bigint DEFAULT 0,
    queue_name text,
    workflow_timeout_ms bigint,
    workflow_deadline_epoch_ms bigint,
    inputs text,
    started_at_epoch_ms bigint,
    deduplication_id text,
    priority integer DEFAULT 0 NOT NULL,
    queue_partition_key text,
    forked_from text,
    owner_xid text,
    parent_workflow_id text,
    serialization text,
    delay_until_epoch_ms bigint,
    was_forked_from boolean DEFAULT false NOT NULL,
    rate_limited boolean DEFAULT false NOT NULL,
    completed_at bigint,
    attributes jsonb,
    schedule_name text,
    debounce_deadline_epoch_ms bigint,
    is_debounced boolean DEFAULT false NOT NULL,
    application_name text,
    creator_xid text,
    suspend_key text,
    archive_pending boolean,
    result_waiter_ids text[],
    object_name text,
    object_id text
);
CREATE TABLE public.job_documents (
    job_id text NOT NULL,
    request bytea NOT NULL,
    design bytea
);
CREATE TABLE public.job_version (
    version_num character varying(32) NOT NULL
);
CREATE TABLE public.job_workers (
    id text NOT NULL,
    alive_until double precision NOT NULL
);
CREATE TABLE public.jobs (
    number bigint NOT NULL,
    id text NOT NULL,
    key_hash text,
    request_hash text NOT NULL,
    time_limit double precision,
    status text NOT NULL,
    progress text,
    failure text,
    attempts integer NOT NULL,
    worker text,
    token text,
    created_at double precision NOT NULL,
    started_at double precision,
    finished_at double precision,
    expires_at double precision
);
CREATE SEQUENCE public.jobs_number_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE public.jobs_number_seq OWNED BY public.jobs.number;
CREATE TABLE public.policies (
    number bigint NOT NULL,
    id text NOT NULL,
    name text NOT NULL,
    public boolean NOT NULL,
    created_at double precision NOT NULL,
    retired_at double precision,
    format integer NOT NULL,
    document text NOT NULL
);
CREATE SEQUENCE public.policies_number_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE public.policies_number_seq OWNED BY public.policies.number;
CREATE TABLE public.policy_announcements (
    number bigint NOT NULL,
    policy_id text NOT NULL,
    occasion text NOT NULL,
    risk double precision NOT NULL,
    signal integer,
    format integer NOT NULL,
    document text NOT NULL
);
CREATE SEQUENCE public.policy_announcements_number_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE public.policy_announcements_number_seq OWNED BY public.policy_announcements.number;
CREATE TABLE public.policy_version (
    version_num character varying(32) NOT NULL
);
ALTER TABLE ONLY public.jobs ALTER COLUMN number SET DEFAULT nextval('public.jobs_number_seq'::regclass);
ALTER TABLE ONLY public.policies ALTER COLUMN number SET DEFAULT nextval('public.policies_number_seq'::regclass);
ALTER TABLE ONLY public.policy_announcements ALTER COLUMN number SET DEFAULT nextval('public.policy_announcements_number_seq'::regclass);
INSERT INTO dbos.application_versions VALUES ('dbf5c4d9-7c0b-493f-a666-64d9339397d8', '1', 1797912926791, 1797912926791, 'worksignal');
INSERT INTO dbos.dbos_migrations VALUES (142);
INSERT INTO dbos.operation_outputs VALUES ('d81beede92ad4dd1b9ab903e952b13fe', 1, 'attempt', 'false', NULL, NULL, 1797912933840, 1797912934057, 'portable_json', 'worksignal', 1797912934061);
INSERT INTO dbos.operation_outputs VALUES ('d81beede92ad4dd1b9ab903e952b13fe', 2, 'attempt', 'false', NULL, NULL, 1797912934062, 1797912934277, 'portable_json', 'worksignal', 1797912934278);
INSERT INTO dbos.operation_outputs VALUES ('d81beede92ad4dd1b9ab903e952b13fe', 3, 'attempt', 'true', NULL, NULL, 1797912934279, 1797912934494, 'portable_json', 'worksignal', 1797912934495);
INSERT INTO dbos.queues VALUES ('84571ba3-f309-4bff-83d4-29a77753ff70', 'designs', NULL, 2, NULL, NULL, true, false, 0.1, 1797912926841, 1797912932589, 'worksignal', NULL, NULL, NULL, NULL);
INSERT INTO dbos.workflow_input VALUES ('d81beede92ad4dd1b9ab903e952b13fe', '{"namedArgs":{},"positionalArgs":["d81beede92ad4dd1b9ab903e952b13fe"]}', 1797912933741);
INSERT INTO dbos.workflow_input VALUES ('e8bcfc1cc8aa4969a4675c60efb4b382', '{"namedArgs":{},"positionalArgs":["e8bcfc1cc8aa4969a4675c60efb4b382"]}', 1797912938535);
INSERT INTO dbos.workflow_input VALUES ('e803373bfc0949378387db231ac82048', '{"namedArgs":{},"positionalArgs":["e803373bfc0949378387db231ac82048"]}', 1797912938548);
INSERT INTO dbos.workflow_output VALUES ('d81beede92ad4dd1b9ab903e952b13fe', 'null', NULL, 1797912934501);
INSERT INTO dbos.workflow_status VALUES ('d81beede92ad4dd1b9ab903e952b13fe', 'SUCCESS', 'design', NULL, NULL, NULL, NULL, NULL, NULL, 'host-1-cf1b87d8', 1797912933739, 1797912934501, '1', NULL, NULL, NULL, 1, 'designs', NULL, NULL, NULL, 1797912933824, NULL, 0, NULL, NULL, NULL, NULL, 'portable_json', NULL, false, false, 1797912934501, 'null', NULL, NULL, false, 'worksignal', 'f9d1d208-f970-4a38-bee2-d7f19977408b', NULL, NULL, NULL, NULL, NULL);
INSERT INTO dbos.workflow_status VALUES ('e803373bfc0949378387db231ac82048', 'ENQUEUED', 'design', NULL, NULL, NULL, NULL, NULL, NULL, NULL, 1797912938547, 1797912938547, '1', NULL, NULL, NULL, 0, 'designs', NULL, NULL, NULL, NULL, NULL, 0, NULL, NULL, NULL, NULL, 'portable_json', NULL, false, false, NULL, 'null', NULL, NULL, false, 'worksignal', '11ec623b-f6dd-43ac-943a-e384ca60543a', NULL, NULL, NULL, NULL, NULL);
INSERT INTO dbos.workflow_status VALUES ('e8bcfc1cc8aa4969a4675c60efb4b382', 'CANCELLED', 'design', NULL, NULL, NULL, NULL, NULL, NULL, NULL, 1797912938534, 1797912938560, '1', NULL, NULL, NULL, 0, 'designs', NULL, NULL, NULL, NULL, NULL, 0, NULL, NULL, NULL, NULL, 'portable_json', NULL, false, false, 1797912938560, 'null', NULL, NULL, false, 'worksignal', '48b85cda-b0b9-458e-9b4e-33d23e161b23', NULL, NULL, NULL, NULL, NULL);
INSERT INTO public.job_documents VALUES ('373b512f092a4bafb1af99e4fc754eb1', '\x7b227072696f72223a7b226b696e64223a22756e69666f726d222c226c6f77223a352e302c2268696768223a32302e307d2c22776f726b666f726365223a7b2276616c7565223a7b226b696e64223a22756e69666f726d222c226c6f77223a302e302c2268696768223a31302e307d7d2c22707265666572656e6365223a7b226b696e64223a2272616e676573222c2272616e676573223a5b7b226d61785f6f63637570616e6379223a302e347d5d7d7d', '\x7b2276616c7565223a302e363636363636363636363636363636372c2262656e63686d61726b73223a7b226e6f5f696e666f726d6174696f6e223a302e302c2266756c6c5f696e666f726d6174696f6e223a302e33333333333333333333333333333333377d2c227369676e616c73223a5b7b226964223a302c2270726f626162696c697479223a302e333333333333333333333333333333332c22706f73746572696f725f6d65616e223a372e352c226f63637570616e6379223a302e353731343238353731343238353731342c2272656d6f74655f7368617265223a302e34323835373134323835373134323835352c2270726573656e74223a6e756c6c7d2c7b226964223a312c2270726f626162696c697479223a302e363636363636363636363636363636372c22706f73746572696f725f6d65616e223a31352e302c226f63637570616e6379223a302e342c2272656d6f74655f7368617265223a302e362c2270726573656e74223a6e756c6c7d5d2c2272657665616c5f70726f626162696c697479223a302e302c2273756d6d617279223a22416e6e6f756e6365207369676e616c2030202835372520636f6d6520696e29207768656e20746865207269736b20697320757020746f2031302c20616e64207369676e616c2031202834302520636f6d6520696e29207768656e206974206973206869676865722e204f63637570616e6379206973206f6e20746172676574206f6e20363725206f6620646179732c20616761696e7374203025207768656e206e6f7468696e6720697320616e6e6f756e63656420616e6420333325207768656e20746865206578616374207269736b20616c776179732069732e222c227761726e696e6773223a5b224f6e20363725206f66206461797320746865206578706563746564206f63637570616e637920736974732065786163746c79206f6e2061206c696d69742c20736f2061207265616c206f66666963652077696c6c206d697373206974206f6e2061626f75742068616c66206f662074686f736520646179732e2054686520636170616369747920707265666572656e636520616c6c6f777320666f72206368616e636520616e64207265706f72747320776861742061207265616c206f66666963652061747461696e732e225d2c2275707065725f626f756e64223a302e363636363636363636363636363636392c22746f6c6572616e6365223a31652d372c22636f6e766572676564223a747275652c226d6574686f64223a22616e616c79746963222c22726567696d65223a225233222c226d656368616e69736d223a7b227365676d656e7473223a5b7b226c6f77223a352e302c2268696768223a31302e302c22616374696f6e223a227369676e616c222c227369676e616c73223a5b7b227369676e616c223a302c2270726f626162696c697479223a312e307d5d7d2c7b226c6f77223a31302e302c2268696768223a32302e302c22616374696f6e223a227369676e616c222c227369676e616c73223a5b7b227369676e616c223a312c2270726f626162696c697479223a312e307d5d7d5d7d2c2267726964223a6e756c6c7d');
INSERT INTO public.job_documents VALUES ('e08386c5128a4342805ea7d53a8ac031', '\x7b227072696f72223a7b226b696e64223a22756e69666f726d222c226c6f77223a352e302c2268696768223a32302e307d2c22776f726b666f726365223a7b2276616c7565223a7b226b696e64223a22756e69666f726d222c226c6f77223a302e302c2268696768223a31302e307d7d2c22707265666572656e6365223a7b226b696e64223a226361706163697479222c2268656164636f756e74223a3230302c226465736b73223a38307d2c22736f6c766572223a7b2274696d655f6c696d6974223a33302e302c226d61785f7369676e616c73223a327d7d', '\x7b2276616c7565223a302e333734353933393533303132373036362c2262656e63686d61726b73223a7b226e6f5f696e666f726d6174696f6e223a302e31313630323134343131353730343138332c2266756c6c5f696e666f726d6174696f6e223a302e33333438373134393530313834373830377d2c227369676e616c73223a5b7b226964223a302c2270726f626162696c697479223a302e343339343338333335373931303131352c22706f73746572696f725f6d65616e223a382e3239353738373531383433323538362c226f63637570616e6379223a302e3534363537333930333431343933382c2272656d6f74655f7368617265223a302e34353334323630393635383530363230362c2270726573656e74223a7b226578706563746564223a3130392e33313437383036383239383735392c226c6f77223a39382c2268696768223a3132317d7d2c7b226964223a312c2270726f626162696c697479223a302e353630353631363634323038393838362c22706f73746572696f725f6d65616e223a31352e3739353738373531383433323538352c226f63637570616e6379223a302e33383736363031393432343131383833362c2272656d6f74655f7368617265223a302e363132333339383035373538383131362c2270726573656e74223a7b226578706563746564223a37372e35333230333838343832333736382c226c6f77223a36362c2268696768223a38397d7d5d2c2272657665616c5f70726f626162696c697479223a302e302c2273756d6d617279223a22416e6e6f756e6365207369676e616c2030202835352520636f6d6520696e29207768656e20746865207269736b20697320757020746f2031312e35392c20616e64207369676e616c2031202833392520636f6d6520696e29207768656e206974206973206869676865722e20546865206e756d6265722070726573656e74206669747320746865206f6666696365206f6e20333725206f6620646179732c20616761696e737420313225207768656e206e6f7468696e6720697320616e6e6f756e63656420616e6420333325207768656e20746865206578616374207269736b20616c776179732069732e222c227761726e696e6773223a5b5d2c2275707065725f626f756e64223a302e333736363936363336323336333634352c22746f6c6572616e6365223a31652d372c22636f6e766572676564223a747275652c226d6574686f64223a227468726573686f6c6473222c22726567696d65223a6e756c6c2c226d656368616e69736d223a7b227365676d656e7473223a5b7b226c6f77223a352e302c2268696768223a31312e3539313537353033363836353137332c22616374696f6e223a227369676e616c222c227369676e616c73223a5b7b227369676e616c223a302c2270726f626162696c697479223a312e307d5d7d2c7b226c6f77223a31312e3539313537353033363836353137332c2268696768223a32302e302c22616374696f6e223a227369676e616c222c227369676e616c73223a5b7b227369676e616c223a312c2270726f626162696c697479223a312e307d5d7d5d7d2c2267726964223a6e756c6c7d');
INSERT INTO public.job_documents VALUES ('5f72e08b583a4a84bfda361898218d86', '\x7b227072696f72223a7b226b696e64223a22756e69666f726d222c226c6f77223a302e302c2268696768223a31302e307d2c22776f726b666f726365223a7b2276616c7565223a7b226b696e64223a22756e69666f726d222c226c6f77223a302e302c2268696768223a362e307d7d2c22707265666572656e6365223a7b226b696e64223a2265787072657373696f6e222c2265787072657373696f6e223a2228352a2831202d2072656d6f74655e3229202d207269736b2a6f63637570616e63795e32292f38202b20302e37352a72656d6f74652a6f63637570616e6379227d2c22736f6c766572223a7b226d6574686f64223a2267726964222c2264656c7461223a312e302c22746175223a31307d7d', '\x7b2276616c7565223a302e3530313733323732313537373638382c2262656e63686d61726b73223a7b226e6f5f696e666f726d6174696f6e223a302e34393538363737363835393530343133342c2266756c6c5f696e666f726d6174696f6e223a302e353031323436393339373538373934367d2c227369676e616c73223a5b7b226964223a302c2270726f626162696c697479223a302e323636363636363636363636363636372c22706f73746572696f725f6d65616e223a312e393939393939393939393939393939362c226f63637570616e6379223a302e37352c2272656d6f74655f7368617265223a302e32343939393939393939393939393939342c2270726573656e74223a6e756c6c7d2c7b226964223a312c2270726f626162696c697479223a302e313633333333333333333333333333322c22706f73746572696f725f6d65616e223a332e303731343238353731343238353730372c226f63637570616e6379223a302e363631343137333232383334363435372c2272656d6f74655f7368617265223a302e333338353832363737313635333534332c2270726573656e74223a6e756c6c7d2c7b226964223a322c2270726f626162696c697479223a302e31373030303030303030303030303031352c22706f73746572696f725f6d65616e223a342e352c226f63637570616e6379223a302e353731343238353731343238353731342c2272656d6f74655f7368617265223a302e34323835373134323835373134323835352c2270726573656e74223a6e756c6c7d2c7b226964223a332c2270726f626162696c697479223a302e333939393939393939393939393939392c22706f73746572696f725f6d65616e223a382e3030303030303030303030303030322c226f63637570616e6379223a302e343238353731343238353731343238352c2272656d6f74655f7368617265223a302e353731343238353731343238353731352c2270726573656e74223a6e756c6c7d5d2c2272657665616c5f70726f626162696c697479223a302e302c2273756d6d617279223a22416e6e6f756e6365206f6e65206f662034207369676e616c732c2063686f73656e20627920746865207269736b20616e6420706172746c79206279206c6f743b2061207369676e616c206272696e677320696e206265747765656e2034332520616e6420373525206f6620776f726b6572732e20546865206578706563746564207574696c69747920697320302e353031372c20616761696e737420302e34393539207768656e206e6f7468696e6720697320616e6e6f756e63656420616e6420302e35303132207768656e20746865206578616374207269736b20616c776179732069732e222c227761726e696e6773223a5b225468652076616c7565206d617920626520302e3030303835342062656c6f7720746865206f7074696d756d2c206265796f6e642074686520746f6c6572616e63652e2055736520612066696e657220677269642e225d2c2275707065725f626f756e64223a302e353032353836343030363437303231342c22746f6c6572616e6365223a312e33353232373230333336393134303633652d372c22636f6e766572676564223a66616c73652c226d6574686f64223a2267726964222c22726567696d65223a6e756c6c2c226d656368616e69736d223a7b227365676d656e7473223a5b7b226c6f77223a302e302c2268696768223a312e302c22616374696f6e223a227369676e616c222c227369676e616c73223a5b7b227369676e616c223a302c2270726f626162696c697479223a312e307d5d7d2c7b226c6f77223a312e302c2268696768223a322e302c22616374696f6e223a227369676e616c222c227369676e616c73223a5b7b227369676e616c223a312c2270726f626162696c697479223a302e383234393939393939393939393939367d2c7b227369676e616c223a322c2270726f626162696c697479223a302e31373530303030303030303030303033387d5d7d2c7b226c6f77223a322e302c2268696768223a332e302c22616374696f6e223a227369676e616c222c227369676e616c73223a5b7b227369676e616c223a302c2270726f626162696c697479223a312e307d5d7d2c7b226c6f77223a332e302c2268696768223a342e302c22616374696f6e223a227369676e616c222c227369676e616c73223a5b7b227369676e616c223a302c2270726f626162696c697479223a302e363636363636363636363636363637327d2c7b227369676e616c223a312c2270726f626162696c697479223a302e33333333333333333333333333333237367d5d7d2c7b226c6f77223a342e302c2268696768223a352e302c22616374696f6e223a227369676e616c222c227369676e616c73223a5b7b227369676e616c223a322c2270726f626162696c697479223a312e307d5d7d2c7b226c6f77223a352e302c2268696768223a362e302c22616374696f6e223a227369676e616c222c227369676e616c73223a5b7b227369676e616c223a312c2270726f626162696c697479223a302e34373439393939393939393939393932367d2c7b227369676e616c223a322c2270726f626162696c697479223a302e353235303030303030303030303030387d5d7d2c7b226c6f77223a362e302c2268696768223a31302e302c22616374696f6e223a227369676e616c222c227369676e616c73223a5b7b227369676e616c223a332c2270726f626162696c697479223a312e307d5d7d5d7d2c2267726964223a7b2264656c7461223a312e302c22746175223a31302c227661726961626c6573223a3130302c226c705f76616c7565223a302e35323431353632352c226c705f6f7074696d616c223a747275652c22657073696c6f6e223a352e3333333333333132343731373037362c2265746131223a332e323439393939383433353337383037352c2265746132223a302e3132352c226b61707061223a302e31363636363636363636363636363636362c2263315f6d6178223a312e302c227468656f72656d5f686f6c6473223a747275657d7d');
INSERT INTO public.job_documents VALUES ('d81beede92ad4dd1b9ab903e952b13fe', '\x7b227072696f72223a7b226b696e64223a22756e69666f726d222c226c6f77223a302e302c2268696768223a31302e307d2c22776f726b666f726365223a7b2276616c7565223a7b226b696e64223a22756e69666f726d222c226c6f77223a302e302c2268696768223a362e307d7d2c22707265666572656e6365223a7b226b696e64223a2265787072657373696f6e222c2265787072657373696f6e223a2228352a2831202d2072656d6f74655e3229202d207269736b2a6f63637570616e63795e32292f38202b20302e37352a72656d6f74652a6f63637570616e6379227d7d', NULL);
INSERT INTO public.job_documents VALUES ('e8bcfc1cc8aa4969a4675c60efb4b382', '\x7b227072696f72223a7b226b696e64223a22756e69666f726d222c226c6f77223a352e302c2268696768223a32302e307d2c22776f726b666f726365223a7b2276616c7565223a7b226b696e64223a22756e69666f726d222c226c6f77223a302e302c2268696768223a31302e307d7d2c22707265666572656e6365223a7b226b696e64223a2272616e676573222c2272616e676573223a5b7b226d61785f6f63637570616e6379223a302e347d5d7d7d', NULL);
INSERT INTO public.job_documents VALUES ('e803373bfc0949378387db231ac82048', '\x7b227072696f72223a7b226b696e64223a22756e69666f726d222c226c6f77223a352e302c2268696768223a32302e307d2c22776f726b666f726365223a7b2276616c7565223a7b226b696e64223a22756e69666f726d222c226c6f77223a302e302c2268696768223a31302e307d7d2c22707265666572656e6365223a7b226b696e64223a226361706163697479222c2268656164636f756e74223a3230302c226465736b73223a38307d7d', NULL);
INSERT INTO public.job_version VALUES ('0001');
INSERT INTO public.jobs VALUES (1, '373b512f092a4bafb1af99e4fc754eb1', '6427e0429960791b9ef60229904c6c64552dac5aefbafba971673b827e21b247', '5bf0b7721cfe15641a1802a83670755cd3766c4fa7f8f6bab22fe28680b83ed2', NULL, 'succeeded', '{"stage":"done","fraction":1.0,"value":0.6666666666666667,"upper_bound":0.6666666666666669,"gap":1.1102230246251565e-16}', NULL, 1, 'host-1-dfce89f8', '048bfd3ff181409a9a6a0db9b68d444d', 1797912927.668392, 1797912928.003801, 1797912928.927592, 4951512928.927592);
INSERT INTO public.jobs VALUES (2, 'e08386c5128a4342805ea7d53a8ac031', 'ec21b3b973a3a0e7050392031862848f7a19272ca8a820aed64c56d1d26e8db1', '80fdf820fd8d88df8ea3c0c61c7b79782c26bcd9c1f777d9838601a128189863', 30, 'succeeded', '{"stage":"done","fraction":1.0,"value":0.3745939530127066,"upper_bound":0.3766966362363645,"gap":0.0021026832236579196}', NULL, 1, 'host-1-dfce89f8', '16e4d2ef2d1f4523b0b12014bf8be475', 1797912927.686454, 1797912928.004506, 1797912928.981723, 4951512928.981723);
INSERT INTO public.jobs VALUES (3, '5f72e08b583a4a84bfda361898218d86', '0f2a693e93e2ed7008feb5b7714bbab236e3907e64188199e3be1ae367f49c40', 'cfd8f9798cc1c256f5032ebf25a983f1ef2a805df2e146daf06fcf08d01324b0', NULL, 'succeeded', '{"stage":"done","fraction":1.0,"value":0.501732721577688,"upper_bound":0.5025864006470214,"gap":0.000853679069333424}', NULL, 1, 'host-1-dfce89f8', '55527f48a3a046ed833409db7226e840', 1797912927.705554, 1797912929.057017, 1797912929.081754, 4951512929.081754);
INSERT INTO public.jobs VALUES (4, 'd81beede92ad4dd1b9ab903e952b13fe', '5d28a90f4498a81461efbaf6f628a19d9778390bb5c81a393dd936181cc3d826', '1a788d86b483f05369698c0b2d02236e0bd7c3698717856938a8d40dcde3a318', NULL, 'failed', NULL, '{"cause":"memory","detail":"The solver passed its memory cap of 1 MB. Use a coarser grid, or raise WORKSIGNAL_JOB_MEMORY_MB.","errors":[]}', 3, 'host-1-cf1b87d8', '03bffc5bed244c69958c1969ab55458d', 1797912933.731992, 1797912934.284358, 1797912934.493276, 4951512934.493276);
INSERT INTO public.jobs VALUES (6, 'e803373bfc0949378387db231ac82048', 'd36be6494248ee06ac18f38ea1119dfe4699fdcfcbbcc30a2e4f1ccbce68dfac', '58fc97f539086ad2897c58e92bdda33d04621b841fb3a40b4ece412e8a04c2a0', NULL, 'queued', NULL, NULL, 0, NULL, NULL, 1797912938.545826, NULL, NULL, NULL);
INSERT INTO public.jobs VALUES (5, 'e8bcfc1cc8aa4969a4675c60efb4b382', '8b47045eb7b8ca42aa967f33ee1d014ba89f8d1ac207426b482d34b5c0d90935', '5bf0b7721cfe15641a1802a83670755cd3766c4fa7f8f6bab22fe28680b83ed2', NULL, 'cancelled', NULL, NULL, 0, NULL, NULL, 1797912938.527314, NULL, 1797912938.556114, 4951512938.556114);
INSERT INTO public.policies VALUES (1, '9b026d71ea96c3af1ebf783997bfdd35', 'Office', true, 1797912929.1988595, NULL, 1, '{"request":{"prior":{"kind":"uniform","low":5.0,"high":20.0},"workforce":{"value":{"kind":"uniform","low":0.0,"high":10.0},"c1":null,"c2":null,"response":null,"headcount":null},"preference":{"kind":"capacity","headcount":200,"desks":80,"min_present":0},"solver":{"method":"auto","tolerance":null,"time_limit":30.0,"delta":null,"tau":null,"epsilon":null,"lipschitz":null,"max_signals":2}},"design":{"value":0.3745939530127066,"benchmarks":{"no_information":0.11602144115704183,"full_information":0.33487149501847807},"signals":[{"id":0,"probability":0.4394383357910115,"posterior_mean":8.295787518432586,"occupancy":0.546573903414938,"remote_share":0.45342609658506206,"present":{"expected":109.31478068298759,"low":98,"high":121}},{"id":1,"probability":0.5605616642089886,"posterior_mean":15.795787518432585,"occupancy":0.38766019424118836,"remote_share":0.6123398057588116,"present":{"expected":77.53203884823768,"low":66,"high":89}}],"reveal_probability":0.0,"summary":"Announce signal 0 (55% come in) when the risk is up to 11.59, and signal 1 (39% come in) when it is higher. The number present fits the office on 37% of days, against 12% when nothing is announced and 33% when the exact risk always is.","warnings":[],"upper_bound":0.3766966362363645,"tolerance":1e-7,"converged":true,"method":"thresholds","regime":null,"mechanism":{"segments":[{"low":5.0,"high":11.591575036865173,"action":"signal","signals":[{"signal":0,"probability":1.0}]},{"low":11.591575036865173,"high":20.0,"action":"signal","signals":[{"signal":1,"probability":1.0}]}]},"grid":null},"labels":[{"signal":0,"label":"Green","message":"On days with this notice the risk averages 8.296, against 12.5 on all days. Expect 55% of staff in the office, most likely 98 to 121 people."},{"signal":1,"label":"Red","message":"On days with this notice the risk averages 15.8, against 12.5 on all days. Expect 39% of staff in the office, most likely 66 to 89 people."}],"risk_unit":null}');
INSERT INTO public.policies VALUES (2, '9dddac50eb2e6936c8c945f95064c2cf', 'Office', true, 1797912929.2213342, NULL, 1, '{"request":{"prior":{"kind":"uniform","low":0.0,"high":10.0},"workforce":{"value":{"kind":"uniform","low":0.0,"high":6.0},"c1":null,"c2":null,"response":null,"headcount":200},"preference":{"kind":"expression","expression":"0.25*(2.5*(1 - remote^2) - 0.5*risk*occupancy^2) + 0.75*remote*occupancy"},"solver":null},"design":{"value":0.5025863931209378,"benchmarks":{"no_information":0.49586776859504134,"full_information":0.5012469397587946},"signals":[{"id":0,"probability":0.46846278132766683,"posterior_mean":2.342313906638334,"occupancy":0.7192249137527114,"remote_share":0.28077508624728864,"present":{"expected":143.84498275054227,"low":133,"high":154}}],"reveal_probability":0.5315372186723332,"summary":"Announce signal 0 (72% come in) when the risk is up to 4.685, and the exact risk when it is higher. The expected utility is 0.5026, against 0.4959 when nothing is announced and 0.5012 when the exact risk always is.","warnings":[],"upper_bound":0.5025864006470214,"tolerance":1.3522720336914063e-7,"converged":true,"method":"affine_lp","regime":null,"mechanism":{"segments":[{"low":0.0,"high":4.684627813276668,"action":"signal","signals":[{"signal":0,"probability":1.0}]},{"low":4.684627813276668,"high":10.0,"action":"reveal","signals":[]}]},"grid":null},"labels":[{"signal":0,"label":"Ça va <b>","message":"On days with this notice the risk averages 2.342 cases, against 5 on all days. Expect 72% of staff in the office, most likely 133 to 154 people."}],"risk_unit":"cases"}');
INSERT INTO public.policies VALUES (3, 'f6faac2dee522377fad79008efeeb1e5', 'Office', false, 1797912929.2310405, 1797912929.3235223, 1, '{"request":{"prior":{"kind":"discrete","values":[0.0,1.0],"probabilities":[0.7,0.3]},"workforce":{"value":null,"c1":null,"c2":null,"response":{"risk":[0.0,1.0],"occupancy":[1.0,0.0]},"headcount":null},"preference":{"kind":"ranges","ranges":[{"min_occupancy":0.0,"max_occupancy":0.5,"min_risk":null,"max_risk":null}]},"solver":null},"design":{"value":0.5999999999999999,"benchmarks":{"no_information":0.0,"full_information":0.3},"signals":[{"id":0,"probability":0.4,"posterior_mean":0.0,"occupancy":1.0,"remote_share":0.0,"present":null},{"id":1,"probability":0.5999999999999999,"posterior_mean":0.5,"occupancy":0.5,"remote_share":0.5,"present":null}],"reveal_probability":0.0,"summary":"Announce one of 2 signals, chosen by the risk and partly by lot; a signal brings in between 50% and 100% of workers. Occupancy is on target on 60% of days, against 0% when nothing is announced and 30% when the exact risk always is.","warnings":["On 60% of days the expected occupancy sits exactly on a limit, so a real office will miss it on about half of those days. The capacity preference allows for chance and reports what a real office attains."],"upper_bound":0.6,"tolerance":1e-7,"converged":true,"method":"analytic","regime":"R3","mechanism":{"segments":[{"low":0.0,"high":0.5,"action":"signal","signals":[{"signal":0,"probability":0.5714285714285715},{"signal":1,"probability":0.4285714285714285}]},{"low":0.5,"high":1.0,"action":"signal","signals":[{"signal":1,"probability":1.0}]}]},"grid":null},"labels":[{"signal":0,"label":"Green","message":"On days with this notice the risk averages 0, against 0.3 on all days. Expect 100% of staff in the office."},{"signal":1,"label":"Red","message":"On days with this notice the risk averages 0.5, against 0.3 on all days. Expect 50% of staff in the office."}],"risk_unit":null}');
INSERT INTO public.policy_announcements VALUES (1, '9b026d71ea96c3af1ebf783997bfdd35', '2026-01-05', 0, 0, 1, '{"signal":0,"label":"Green","message":"On days with this notice the risk averages 8.296, against 12.5 on all days. Expect 55% of staff in the office, most likely 98 to 121 people.","posterior_mean":8.295787518432586,"occupancy":0.546573903414938,"present":{"expected":109.31478068298759,"low":98,"high":121},"occasion":"2026-01-05","risk":0.0,"announced_at":"2026-12-22T04:15:29.241499Z","warnings":["The risk 0 is outside the prior''s support, 5 to 20, so the nearest segment was used. If this recurs, make a new policy from a newer forecast."]}');
INSERT INTO public.policy_announcements VALUES (2, '9b026d71ea96c3af1ebf783997bfdd35', '2026-1-6', 1, 0, 1, '{"signal":0,"label":"Green","message":"On days with this notice the risk averages 8.296, against 12.5 on all days. Expect 55% of staff in the office, most likely 98 to 121 people.","posterior_mean":8.295787518432586,"occupancy":0.546573903414938,"present":{"expected":109.31478068298759,"low":98,"high":121},"occasion":"2026-1-6","risk":1.0,"announced_at":"2026-12-22T04:15:29.249918Z","warnings":["The risk 1 is outside the prior''s support, 5 to 20, so the nearest segment was used. If this recurs, make a new policy from a newer forecast."]}');
INSERT INTO public.policy_announcements VALUES (3, '9b026d71ea96c3af1ebf783997bfdd35', 'week 2, Monday', 9, 0, 1, '{"signal":0,"label":"Green","message":"On days with this notice the risk averages 8.296, against 12.5 on all days. Expect 55% of staff in the office, most likely 98 to 121 people.","posterior_mean":8.295787518432586,"occupancy":0.546573903414938,"present":{"expected":109.31478068298759,"low":98,"high":121},"occasion":"week 2, Monday","risk":9.0,"announced_at":"2026-12-22T04:15:29.256219Z","warnings":[]}');
INSERT INTO public.policy_announcements VALUES (4, '9b026d71ea96c3af1ebf783997bfdd35', 'après-midi', 25, 1, 1, '{"signal":1,"label":"Red","message":"On days with this notice the risk averages 15.8, against 12.5 on all days. Expect 39% of staff in the office, most likely 66 to 89 people.","posterior_mean":15.795787518432585,"occupancy":0.38766019424118836,"present":{"expected":77.53203884823768,"low":66,"high":89},"occasion":"après-midi","risk":25.0,"announced_at":"2026-12-22T04:15:29.263251Z","warnings":["The risk 25 is outside the prior''s support, 5 to 20, so the nearest segment was used. If this recurs, make a new policy from a newer forecast."]}');
INSERT INTO public.policy_announcements VALUES (5, '9dddac50eb2e6936c8c945f95064c2cf', '2026-01-05', 0, 0, 1, '{"signal":0,"label":"Ça va <b>","message":"On days with this notice the risk averages 2.342 cases, against 5 on all days. Expect 72% of staff in the office, most likely 133 to 154 people.","posterior_mean":2.342313906638334,"occupancy":0.7192249137527114,"present":{"expected":143.84498275054227,"low":133,"high":154},"occasion":"2026-01-05","risk":0.0,"announced_at":"2026-12-22T04:15:29.271085Z","warnings":[]}');
INSERT INTO public.policy_announcements VALUES (6, '9dddac50eb2e6936c8c945f95064c2cf', '2026-1-6', 1, 0, 1, '{"signal":0,"label":"Ça va <b>","message":"On days with this notice the risk averages 2.342 cases, against 5 on all days. Expect 72% of staff in the office, most likely 133 to 154 people.","posterior_mean":2.342313906638334,"occupancy":0.7192249137527114,"present":{"expected":143.84498275054227,"low":133,"high":154},"occasion":"2026-1-6","risk":1.0,"announced_at":"2026-12-22T04:15:29.277792Z","warnings":[]}');
INSERT INTO public.policy_announcements VALUES (7, '9dddac50eb2e6936c8c945f95064c2cf', 'week 2, Monday', 9, NULL, 1, '{"signal":null,"label":"Exact risk","message":"The risk is 9 cases. Expect 40% of staff in the office, most likely 69 to 91 people.","posterior_mean":9.0,"occupancy":0.4,"present":{"expected":80.0,"low":69,"high":91},"occasion":"week 2, Monday","risk":9.0,"announced_at":"2026-12-22T04:15:29.284359Z","warnings":[]}');
INSERT INTO public.policy_announcements VALUES (8, '9dddac50eb2e6936c8c945f95064c2cf', 'après-midi', 25, NULL, 1, '{"signal":null,"label":"Exact risk","message":"The risk is 25 cases. Expect 19% of staff in the office, most likely 30 to 48 people.","posterior_mean":25.0,"occupancy":0.19354838709677424,"present":{"expected":38.70967741935485,"low":30,"high":48},"occasion":"après-midi","risk":25.0,"announced_at":"2026-12-22T04:15:29.290661Z","warnings":["The risk 25 is outside the prior''s support, 0 to 10, so the nearest segment was used. If this recurs, make a new policy from a newer forecast."]}');
INSERT INTO public.policy_announcements VALUES (9, 'f6faac2dee522377fad79008efeeb1e5', '2026-01-05', 0, 1, 1, '{"signal":1,"label":"Red","message":"On days with this notice the risk averages 0.5, against 0.3 on all days. Expect 50% of staff in the office.","posterior_mean":0.5,"occupancy":0.5,"present":null,"occasion":"2026-01-05","risk":0.0,"announced_at":"2026-12-22T04:15:29.298025Z","warnings":[]}');
INSERT INTO public.policy_announcements VALUES (10, 'f6faac2dee522377fad79008efeeb1e5', '2026-1-6', 1, 1, 1, '{"signal":1,"label":"Red","message":"On days with this notice the risk averages 0.5, against 0.3 on all days. Expect 50% of staff in the office.","posterior_mean":0.5,"occupancy":0.5,"present":null,"occasion":"2026-1-6","risk":1.0,"announced_at":"2026-12-22T04:15:29.304380Z","warnings":[]}');
INSERT INTO public.policy_announcements VALUES (11, 'f6faac2dee522377fad79008efeeb1e5', 'week 2, Monday', 9, 1, 1, '{"signal":1,"label":"Red","message":"On days with this notice the risk averages 0.5, against 0.3 on all days. Expect 50% of staff in the office.","posterior_mean":0.5,"occupancy":0.5,"present":null,"occasion":"week 2, Monday","risk":9.0,"announced_at":"2026-12-22T04:15:29.310468Z","warnings":["The risk 9 is outside the prior''s support, 0 to 1, so the nearest segment was used. If this recurs, make a new policy from a newer forecast."]}');
INSERT INTO public.policy_announcements VALUES (12, 'f6faac2dee522377fad79008efeeb1e5', 'après-midi', 25, 1, 1, '{"signal":1,"label":"Red","message":"On days with this notice the risk averages 0.5, against 0.3 on all days. Expect 50% of staff in the office.","posterior_mean":0.5,"occupancy":0.5,"present":null,"occasion":"après-midi","risk":25.0,"announced_at":"2026-12-22T04:15:29.316488Z","warnings":["The risk 25 is outside the prior''s support, 0 to 1, so the nearest segment was used. If this recurs, make a new policy from a newer forecast."]}');
INSERT INTO public.policy_version VALUES ('0001');
SELECT pg_catalog.setval('public.jobs_number_seq', 6, true);
SELECT pg_catalog.setval('public.policies_number_seq', 3, true);
SELECT pg_catalog.setval('public.policy_announcements_number_seq', 12, true);
ALTER TABLE ONLY dbos.application_versions
    ADD CONSTRAINT application_versions_pkey PRIMARY KEY (version_id);
ALTER TABLE ONLY dbos.application_versions
    ADD CONSTRAINT application_versions_version_name_key UNIQUE (version_name);
ALTER TABLE ONLY dbos.dbos_migrations
    ADD CONSTRAINT dbos_migrations_pkey PRIMARY KEY (version);
ALTER TABLE ONLY dbos.durable_object_state
    ADD CONSTRAINT durable_object_state_pkey PRIMARY KEY (application_name, object_name, object_id, key);
ALTER TABLE ONLY dbos.event_dispatch_kv
    ADD CONSTRAINT event_dispatch_kv_pkey PRIMARY KEY (service_name, workflow_fn_name, key);
ALTER TABLE ONLY dbos.external_objects
    ADD CONSTRAINT external_objects_pkey PRIMARY KEY (store_id, object_key);
ALTER TABLE ONLY dbos.notifications
    ADD CONSTRAINT notifications_pkey PRIMARY KEY (message_uuid);
ALTER TABLE ONLY dbos.operation_outputs
    ADD CONSTRAINT operation_outputs_pkey PRIMARY KEY (workflow_uuid, function_id);
ALTER TABLE ONLY dbos.queues
    ADD CONSTRAINT queues_name_key UNIQUE (name);
ALTER TABLE ONLY dbos.queues
    ADD CONSTRAINT queues_pkey PRIMARY KEY (queue_id);
ALTER TABLE ONLY dbos.streams
    ADD CONSTRAINT streams_pkey PRIMARY KEY (workflow_uuid, key, "offset");
ALTER TABLE ONLY dbos.workflow_events_history
    ADD CONSTRAINT workflow_events_history_pkey PRIMARY KEY (workflow_uuid, function_id, key);
ALTER TABLE ONLY dbos.workflow_events
    ADD CONSTRAINT workflow_events_pkey PRIMARY KEY (workflow_uuid, key);
ALTER TABLE ONLY dbos.workflow_input
    ADD CONSTRAINT workflow_input_pkey PRIMARY KEY (workflow_uuid);
ALTER TABLE ONLY dbos.workflow_output
    ADD CONSTRAINT workflow_output_pkey PRIMARY KEY (workflow_uuid);
ALTER TABLE ONLY dbos.workflow_schedules
    ADD CONSTRAINT workflow_schedules_pkey PRIMARY KEY (schedule_id);
ALTER TABLE ONLY dbos.workflow_schedules
    ADD CONSTRAINT workflow_schedules_schedule_name_key UNIQUE (schedule_name);
ALTER TABLE ONLY dbos.workflow_status
    ADD CONSTRAINT workflow_status_pkey PRIMARY KEY (workflow_uuid);
ALTER TABLE ONLY public.job_documents
    ADD CONSTRAINT job_documents_pkey PRIMARY KEY (job_id);
ALTER TABLE ONLY public.job_version
    ADD CONSTRAINT job_version_pkc PRIMARY KEY (version_num);
ALTER TABLE ONLY public.job_workers
    ADD CONSTRAINT job_workers_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.jobs
    ADD CONSTRAINT jobs_id_key UNIQUE (id);
ALTER TABLE ONLY public.jobs
    ADD CONSTRAINT jobs_key_hash_key UNIQUE (key_hash);
ALTER TABLE ONLY public.jobs
    ADD CONSTRAINT jobs_pkey PRIMARY KEY (number);
ALTER TABLE ONLY public.policy_announcements
    ADD CONSTRAINT one_draw_per_occasion UNIQUE (policy_id, occasion);
ALTER TABLE ONLY public.policies
    ADD CONSTRAINT policies_id_key UNIQUE (id);
ALTER TABLE ONLY public.policies
    ADD CONSTRAINT policies_pkey PRIMARY KEY (number);
ALTER TABLE ONLY public.policy_announcements
    ADD CONSTRAINT policy_announcements_pkey PRIMARY KEY (number);
ALTER TABLE ONLY public.policy_version
    ADD CONSTRAINT policy_version_pkc PRIMARY KEY (version_num);
CREATE INDEX idx_application_versions_owner_timestamp ON dbos.application_versions USING btree (application_name, version_timestamp DESC);
CREATE INDEX idx_application_versions_timestamp ON dbos.application_versions USING btree (version_timestamp DESC);
CREATE INDEX idx_external_objects_store_created_at ON dbos.external_objects USING btree (store_id, created_at);
CREATE INDEX idx_operation_outputs_completed_at_function_name_v2 ON dbos.operation_outputs USING btree (completed_at_epoch_ms, function_name) INCLUDE (application_name);
CREATE INDEX idx_operation_outputs_retention ON dbos.operation_outputs USING btree (retention_timestamp);
CREATE INDEX idx_workflow_input_retention ON dbos.workflow_input USING btree (retention_timestamp);
CREATE INDEX idx_workflow_output_retention ON dbos.workflow_output USING btree (retention_timestamp);
CREATE INDEX idx_workflow_status_archive_pending ON dbos.workflow_status USING btree (application_name, completed_at, workflow_uuid) WHERE (archive_pending IS TRUE);
CREATE INDEX idx_workflow_status_attributes ON dbos.workflow_status USING gin (attributes) WHERE (attributes IS NOT NULL);
CREATE INDEX idx_workflow_status_completed_at ON dbos.workflow_status USING btree (completed_at) WHERE (completed_at IS NOT NULL);
CREATE INDEX idx_workflow_status_deadline_v2 ON dbos.workflow_status USING btree (workflow_deadline_epoch_ms) WHERE ((status = ANY (ARRAY['ENQUEUED'::text, 'PENDING'::text, 'DELAYED'::text, 'SUSPENDED'::text])) AND (workflow_deadline_epoch_ms IS NOT NULL));
CREATE INDEX idx_workflow_status_delayed ON dbos.workflow_status USING btree (delay_until_epoch_ms) WHERE (status = 'DELAYED'::text);
CREATE INDEX idx_workflow_status_failed ON dbos.workflow_status USING btree (status, created_at) WHERE (status = ANY (ARRAY['ERROR'::text, 'CANCELLED'::text, 'MAX_RECOVERY_ATTEMPTS_EXCEEDED'::text]));
CREATE INDEX idx_workflow_status_forked_from ON dbos.workflow_status USING btree (forked_from) WHERE (forked_from IS NOT NULL);
CREATE INDEX idx_workflow_status_in_flight_v2 ON dbos.workflow_status USING btree (queue_name, status, priority, created_at) INCLUDE (application_name) WHERE (status = ANY (ARRAY['ENQUEUED'::text, 'PENDING'::text]));
CREATE INDEX idx_workflow_status_object ON dbos.workflow_status USING btree (object_name, created_at) INCLUDE (application_name) WHERE (object_name IS NOT NULL);
CREATE INDEX idx_workflow_status_object_id ON dbos.workflow_status USING btree (object_id, created_at) INCLUDE (application_name) WHERE (object_id IS NOT NULL);
CREATE INDEX idx_workflow_status_parent_workflow_id ON dbos.workflow_status USING btree (parent_workflow_id) WHERE (parent_workflow_id IS NOT NULL);
CREATE INDEX idx_workflow_status_partition_dequeue_v3 ON dbos.workflow_status USING btree (queue_name, status, queue_partition_key, priority, created_at, workflow_uuid) INCLUDE (application_name) WHERE ((status = ANY (ARRAY['ENQUEUED'::text, 'PENDING'::text])) AND (queue_partition_key IS NOT NULL));
CREATE INDEX idx_workflow_status_pending ON dbos.workflow_status USING btree (created_at) WHERE (status = 'PENDING'::text);
CREATE INDEX idx_workflow_status_rate_limited ON dbos.workflow_status USING btree (queue_name, started_at_epoch_ms) WHERE (rate_limited = true);
CREATE INDEX idx_workflow_status_schedule_name ON dbos.workflow_status USING btree (schedule_name) WHERE (schedule_name IS NOT NULL);
CREATE INDEX idx_workflow_status_started_at ON dbos.workflow_status USING btree (started_at_epoch_ms) WHERE (started_at_epoch_ms IS NOT NULL);
CREATE INDEX idx_workflow_status_suspended ON dbos.workflow_status USING btree (delay_until_epoch_ms) WHERE (status = 'SUSPENDED'::text);
CREATE INDEX idx_workflow_topic ON dbos.notifications USING btree (destination_uuid, topic);
CREATE UNIQUE INDEX uq_application_versions_owner_version ON dbos.application_versions USING btree (application_name, version_name) WHERE (application_name IS NOT NULL);
CREATE UNIQUE INDEX uq_application_versions_unclaimed_version ON dbos.application_versions USING btree (version_name) WHERE (application_name IS NULL);
CREATE UNIQUE INDEX uq_workflow_status_dedup_id ON dbos.workflow_status USING btree (queue_name, deduplication_id) WHERE (deduplication_id IS NOT NULL);
CREATE INDEX workflow_status_created_at_index ON dbos.workflow_status USING btree (created_at);
CREATE INDEX ix_jobs_expires_at ON public.jobs USING btree (expires_at);
CREATE INDEX ix_jobs_status ON public.jobs USING btree (status);
CREATE INDEX policy_history ON public.policy_announcements USING btree (policy_id, number);
CREATE TRIGGER dbos_notifications_trigger AFTER INSERT ON dbos.notifications FOR EACH ROW EXECUTE FUNCTION dbos.notifications_function();
ALTER TABLE ONLY dbos.notifications
    ADD CONSTRAINT notifications_destination_uuid_fkey FOREIGN KEY (destination_uuid) REFERENCES dbos.workflow_status(workflow_uuid) ON UPDATE CASCADE ON DELETE CASCADE;
ALTER TABLE ONLY dbos.streams
    ADD CONSTRAINT streams_workflow_uuid_fkey FOREIGN KEY (workflow_uuid) REFERENCES dbos.workflow_status(workflow_uuid) ON UPDATE CASCADE ON DELETE CASCADE;
ALTER TABLE ONLY dbos.workflow_events_history
    ADD CONSTRAINT workflow_events_history_workflow_uuid_fkey FOREIGN KEY (workflow_uuid) REFERENCES dbos.workflow_status(workflow_uuid) ON UPDATE CASCADE ON DELETE CASCADE;
ALTER TABLE ONLY dbos.workflow_events
    ADD CONSTRAINT workflow_events_workflow_uuid_fkey FOREIGN KEY (workflow_uuid) REFERENCES dbos.workflow_status(workflow_uuid) ON UPDATE CASCADE ON DELETE CASCADE;
ALTER TABLE ONLY public.job_documents
    ADD CONSTRAINT job_documents_job_id_fkey FOREIGN KEY (job_id) REFERENCES public.jobs(id) ON DELETE CASCADE;
ALTER TABLE ONLY public.policy_announcements
    ADD CONSTRAINT policy_announcements_policy_id_fkey FOREIGN KEY (policy_id) REFERENCES public.policies(id);
